# frozen_string_literal: true

module Heapline
  # Ranks equal Strings as memory_profiler does: [[text, [[location, count], ...]], ...], the commonest first.
  class StringReport
    SHOWN_CHARACTERS = 200

    def initialize(figures)
      @top = figures.options.top
      strings = figures.rows.select { |row| figures.class_name(row) == "String" }
      @locations = strings.to_h { |row| [row.stack, figures.frame(row).location] }
    end

    # `found` is {text => {stack => count}}. It includes stacks that the options left out.
    def rank(found)
      totals = found.transform_values { |counts| counts.sum { |stack, count| @locations.key?(stack) ? count : 0 } }
      totals.select { |_, total| total.positive? }.min_by(@top) { |text, total| [-total, text] }.map do |text, _|
        [text[0, SHOWN_CHARACTERS].to_s, by_location(found.fetch(text))]
      end
    end

    private

    def by_location(counts)
      sums = Hash.new(0)
      counts.each { |stack, count| sums[@locations[stack]] += count if @locations.key?(stack) }
      sums.sort_by { |location, count| [-count, location] }
    end
  end
  private_constant :StringReport
end
