# frozen_string_literal: true

module Heapline
  # Where a leak's objects come from.
  class Origin
    attr_reader :frame, :classes, :call_paths, :hottest_frames

    def initialize(frame, classes, call_paths, hottest_frames)
      @frame = frame
      @classes = classes
      @call_paths = call_paths
      @hottest_frames = hottest_frames
    end
  end

  # Finds what grows among the rows of one series, as server/analysis/leaks/evidence.ts does.
  class Evidence
    TOP = 3
    PATH_DEPTH = 5

    def initialize(measure)
      @figure = measure == :objects ? :live_objects : :filled_bytes
      @first = {}
    end

    # The Origin of the line that has gained most.
    def origin(figures, all_rows)
      line, rows = gainers(:line, all_rows) { |row| figures.frame(row).location }.fetch(0)
      classes = gainers([:class, line], rows) { |row| figures.class_name(row) }.map(&:first)
      Origin.new(figures.frame(rows.fetch(0)), classes.take(1) | (classes - ["(internal)"]),
                 call_paths(figures.stacks, line, rows), hottest_frames(figures.stacks, line, rows))
    end

    private

    def call_paths(stacks, line, rows)
      paths = gainers([:path, line], rows) { |row| stacks.call_path(row.stack, PATH_DEPTH).map(&:location) }
      paths.map do |locations, group|
        { locations:, live_objects: group.sum(&:live_objects), live_bytes: group.sum(&:filled_bytes) }
      end
    end

    def hottest_frames(stacks, line, rows)
      gainers([:frame, line], rows) { |row| stacks.charged_frame(row.stack, :self).location }.map do |location, group|
        { location:, method: stacks.charged_frame(group.fetch(0).stack, :self).label,
          live_objects: group.sum(&:live_objects), live_bytes: group.sum(&:filled_bytes) }
      end
    end

    # The TOP groups that have gained most, without those that gained under 1% of what the first did. If none has gained
    # yet, the largest groups.
    def gainers(facet, rows, &key_of)
      groups = rows.group_by(&key_of)
      ranked = gains(facet, groups).min_by(TOP) { |key, gain| [-gain, key] }
      groups.slice(*ranked.select { |_, gain| gain * 100 >= ranked.fetch(0).last }.map(&:first)).to_a
    end

    def gains(facet, groups)
      amounts = groups.transform_values { |group| group.sum { |row| row.public_send(@figure) } }
      first = (@first[facet] ||= amounts)
      gains = amounts.to_h { |key, amount| [key, amount - first.fetch(key, 0)] }
      gains.values.any?(&:positive?) ? gains : amounts
    end
  end
  private_constant :Origin, :Evidence
end
