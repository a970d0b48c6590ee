# frozen_string_literal: true

module Heapline
  # Limits on what a block may allocate, and the failure message for a test that exceeds them.
  class Budget
    # For each limit: the figure that it applies to, and the verb, its past tense and the unit for messages.
    LIMITS = {
      objects: [:objects, "allocate", "allocated", "object"], bytes: [:bytes, "allocate", "allocated", "byte"],
      retained: [:live_objects, "retain", "retained", "object"],
      retained_bytes: [:live_bytes, "retain", "retained", "byte"], peak_bytes: [:bytes, "hold", "held", "byte"]
    }.freeze
    SHOWN_LINES = 10
    SHOWN_CLASSES = 3

    def initialize(limits, warmup:, threads:)
      @limits = limits.compact.to_h { |name, limit| [name, Options.whole_number(name, limit)] }
      if @limits.empty?
        raise ArgumentError, "A budget needs a limit: objects, bytes, retained, retained_bytes or peak_bytes."
      end

      @options = Options.new(charge: :own, warmup:, threads:)
    end

    def measure(&block) = Recording.of(@options, peak_limit: @limits[:peak_bytes], &block)

    # Such as "allocate at most 5 objects and retain at most 0 objects".
    def to_s = @limits.keys.map { |name| promise(name) }.join(" and ")

    # The failure message, or nil if the figures are within the budget. Incomplete figures always fail, because they
    # cannot show that the budget was kept.
    def failure(figures)
      parts = broken(figures).map { |name| excess(judged(figures, name), name) }
      parts += figures.warnings.values.map { |warning| "The block could not be measured in full. #{warning}" }
      parts.join("\n\n") unless parts.empty?
    end

    def kept?(figures) = broken(figures).empty?

    private

    def judged(figures, name) = (figures.peak if name == :peak_bytes) || figures

    def broken(figures)
      @limits.select { |name, limit| judged(figures, name).total(LIMITS.fetch(name).first) > limit }.keys
    end

    def promise(name)
      _, verb, _, unit = LIMITS.fetch(name)
      limit = @limits.fetch(name)
      "#{verb} at most #{Text.count(limit)} #{unit}#{"s" unless limit == 1}#{" at once" if name == :peak_bytes}"
    end

    def excess(figures, name)
      figure, _, past, = LIMITS.fetch(name)
      ranking = figures.ranking(figure) { |row| figures.frame(row).short_location }
      lines = ranking.first(SHOWN_LINES).map { |location, amount| line(figures, figure, location, amount) }
      lines << "  and #{Text.count(ranking.size - SHOWN_LINES)} more" if ranking.size > SHOWN_LINES
      ["Expected the block to #{promise(name)}, but it #{past} #{Text.count(figures.total(figure))}:",
       *lines].join("\n")
    end

    def line(figures, figure, location, amount)
      rows = figures.rows.select { |row| figures.frame(row).short_location == location }
      classes = figures.ranking(figure, rows) { |row| figures.class_name(row) }.first(SHOWN_CLASSES).map(&:first)
      Text.printable("#{Text.count(amount).rjust(10)}  #{location} (#{classes.join(", ")})")
    end
  end
  private_constant :Budget
end
