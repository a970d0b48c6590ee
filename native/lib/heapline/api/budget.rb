# frozen_string_literal: true

module Heapline
  # Limits on what a block may allocate, and the failure message for a test that exceeds them.
  class Budget
    # For each limit: the figure that it applies to, and the verb and unit for messages.
    LIMITS = {
      objects: [:objects, "allocate", "object"], bytes: [:bytes, "allocate", "byte"],
      retained: [:live_objects, "retain", "object"], retained_bytes: [:live_bytes, "retain", "byte"]
    }.freeze
    SHOWN_LINES = 10
    SHOWN_CLASSES = 3

    def initialize(limits, warmup:, threads:)
      @limits = limits.compact.to_h { |name, limit| [name, Options.whole_number(name, limit)] }
      raise ArgumentError, "A budget needs a limit: objects, bytes, retained or retained_bytes." if @limits.empty?

      @options = Options.new(charge: :own, warmup:, threads:)
    end

    def measure(&block) = Recording.of(@options, &block)

    # Such as "allocate at most 5 objects and retain at most 0 objects".
    def to_s = @limits.keys.map { |name| promise(name) }.join(" and ")

    # The failure message, or nil if the figures are within the budget. Incomplete figures always fail, because they
    # cannot show that the budget was kept.
    def failure(figures)
      parts = broken(figures).map { |name| excess(figures, name) }
      parts += figures.warnings.values.map { |warning| "The block could not be measured in full. #{warning}" }
      parts.join("\n\n") unless parts.empty?
    end

    def kept?(figures) = broken(figures).empty?

    private

    def broken(figures) = @limits.select { |name, limit| figures.total(LIMITS.fetch(name).first) > limit }.keys

    def promise(name)
      _, verb, unit = LIMITS.fetch(name)
      limit = @limits.fetch(name)
      "#{verb} at most #{Text.count(limit)} #{unit}#{"s" unless limit == 1}"
    end

    def excess(figures, name)
      figure, verb, = LIMITS.fetch(name)
      ranking = figures.ranking(figure) { |row| figures.frame(row).short_location }
      lines = ranking.first(SHOWN_LINES).map { |location, amount| line(figures, figure, location, amount) }
      lines << "  and #{Text.count(ranking.size - SHOWN_LINES)} more" if ranking.size > SHOWN_LINES
      ["Expected the block to #{promise(name)}, but it #{verb.delete_suffix("e")}ed " \
       "#{Text.count(figures.total(figure))}:", *lines].join("\n")
    end

    def line(figures, figure, location, amount)
      rows = figures.rows.select { |row| figures.frame(row).short_location == location }
      classes = figures.ranking(figure, rows) { |row| figures.class_name(row) }.first(SHOWN_CLASSES).map(&:first)
      Text.printable("#{Text.count(amount).rjust(10)}  #{location} (#{classes.join(", ")})")
    end
  end
  private_constant :Budget
end
