# frozen_string_literal: true

module Heapline
  # One sample of a count of live objects, or of their bytes; `amounts` has both. `work` is the number of objects that
  # the process has allocated in all, which serves as a clock that stops while it is idle. `collected` means that the
  # sample follows a full GC, and so includes no garbage.
  class Observation
    attr_reader :count, :seconds, :work, :collected, :amounts

    def initialize(count, seconds, work, collected, amounts)
      @count = count
      @seconds = seconds
      @work = work
      @collected = collected
      @amounts = amounts
    end
  end

  # Decides whether one count is leaking, by the rule that server/analysis/leaks/growth.ts explains. test/conformance
  # checks that the two agree.
  class Growth
    CONFIRMATIONS = 3

    # While this counts as a leak: [where the growth began, its latest confirmed level].
    attr_reader :leak

    def initialize(threshold, increases)
      @threshold = threshold
      @increases = increases
      @confirmations = [CONFIRMATIONS, increases + 1].min
      @marks = []
      @garbage = @peak = @collected_peak = @swing = 0
    end

    # True where the next increase counts only if it is seen after a full GC.
    def suspect? = @marks.size > @increases - @confirmations

    def deserves_collection?(count)
      return false unless suspect? && increase?(count - (2 * @garbage)) && exceeds_swing?(count)

      from, to = leak
      from.nil? || to.nil? || 2 * (count - to.count) >= to.count - from.count
    end

    # `count_before` is the count just before the GC, for an observation that follows one.
    def observe(now, count_before = now.count)
      was_tested = now.collected && deserves_collection?(count_before)
      has_risen = mark?(now)
      note_swing(now)
      @garbage = has_risen && @marks.size > 1 ? 0 : [@garbage, count_before - now.count].max if was_tested
      @marks.delete_at(1) if @marks.size > @increases + (2 * CONFIRMATIONS)
      @leak = judge(now, has_risen)
      @peak = [@peak, now.count].max
    end

    private

    def increase?(count) = @marks.empty? || count >= @marks.fetch(-1).count + @threshold

    def exceeds_swing?(count) = count - (@marks.first&.count || 0) >= 2 * @swing

    def note_swing(now)
      @collected_peak = [@collected_peak, now.count].max if now.collected
      @swing = [@swing, @collected_peak - now.count].max
    end

    def confirmed?(count)
      needed = @confirmations * (count > @peak ? 1 : 2)
      @marks.last(needed).count(&:collected) == needed && exceeds_swing?(count)
    end

    # `@marks` are the rising levels that the count has reached. This drops those that `now` has fallen below, and adds
    # `now` if it is an increase. Returns whether it was.
    def mark?(now)
      @marks.select! { |mark| 2 * (mark.count - now.count) <= @threshold }
      has_risen = increase?(now.count) && (now.collected || !suspect?)
      @marks << now if has_risen
      has_risen
    end

    def judge(now, has_risen)
      return if @marks.size <= @increases
      return [@marks.fetch(0), now] if has_risen && confirmed?(now.count)

      from, to = leak
      return leak unless from && to && levelled_off?(now, from, to)

      # The growth has stopped. Keep the marks as unconfirmed, so that new growth needs only fresh confirmations.
      @marks.map! { |mark| Observation.new(mark.count, mark.seconds, mark.work, false, mark.amounts) }
      nil
    end

    def levelled_off?(now, from, to)
      now.work - to.work > [to.work - from.work, 1].max && !deserves_collection?(now.count)
    end
  end
  private_constant :Observation, :Growth
end
