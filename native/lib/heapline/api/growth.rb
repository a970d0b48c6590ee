# frozen_string_literal: true

module Heapline
  # One look at a count of live objects. `work` is what the process has allocated in all: a clock that stands still
  # while it is idle. A collected count was taken just after a full GC, and holds no garbage.
  class Observation
    attr_reader :count, :seconds, :work, :collected

    def initialize(count, seconds, work, collected)
      @count = count
      @seconds = seconds
      @work = work
      @collected = collected
    end
  end

  # Follows one count of live objects by the rule of server/analysis/leaks/growth.ts, which explains it. A test holds the two
  # to the same answers.
  class Growth
    CONFIRMATIONS = 3

    # While this counts as a leak: [where the growth began, its latest confirmed level].
    attr_reader :leak

    def initialize(threshold, increases)
      @threshold = threshold
      @increases = increases
      @confirmations = [CONFIRMATIONS, increases + 1].min
      @marks = []
      @garbage = 0
    end

    # True where the next increase counts only if it is seen after a full GC.
    def suspect? = @marks.size > @increases - @confirmations

    def deserves_collection?(count)
      return false unless suspect? && increase?(count - (2 * @garbage))

      from, to = leak
      from.nil? || to.nil? || 2 * (count - to.count) >= to.count - from.count
    end

    # `count_before` is the count just before the GC, for an observation that follows one.
    def observe(now, count_before = now.count)
      was_tested = now.collected && deserves_collection?(count_before)
      has_risen = mark?(now)
      @garbage = has_risen && @marks.size > 1 ? 0 : [@garbage, count_before - now.count].max if was_tested
      @marks.delete_at(1) if @marks.size > @increases + (2 * CONFIRMATIONS)
      @leak = judge(now, has_risen)
    end

    private

    def increase?(count) = @marks.empty? || count >= @marks.fetch(-1).count + @threshold

    # Drops the marks that `now` undercuts, and makes it one if it has risen.
    def mark?(now)
      @marks.select! { |mark| 2 * (mark.count - now.count) <= @threshold }
      has_risen = increase?(now.count) && (now.collected || !suspect?)
      @marks << now if has_risen
      has_risen
    end

    def judge(now, has_risen)
      return if @marks.size <= @increases
      return [@marks.fetch(0), now] if has_risen && @marks.last(@confirmations).all?(&:collected)

      from, to = leak
      return leak unless from && to && levelled_off?(now, from, to)

      # Should it grow again, fresh confirmations are enough.
      @marks.map! { |mark| Observation.new(mark.count, mark.seconds, mark.work, false) }
      nil
    end

    def levelled_off?(now, from, to)
      now.work - to.work > [to.work - from.work, 1].max && !deserves_collection?(now.count)
    end
  end
  private_constant :Observation, :Growth
end
