# frozen_string_literal: true

module Heapline
  # Sustained growth of the live objects of one line.
  class Leak
    TOP = 3
    PATH_DEPTH = 5

    # The line is the innermost of own code. `classes`, `call_paths` and `hottest_frames` are about its live objects,
    # the largest first.
    attr_reader :location, :file, :line, :gained_objects, :objects_per_second, :classes, :call_paths, :hottest_frames

    def initialize(figures, rows, span, is_spread)
      from, to = span
      frame = figures.frame(rows.fetch(0))
      @location = frame.location
      @file = frame.file_name
      @line = frame.line
      @is_spread = is_spread
      @gained_objects = to.count - from.count
      @objects_per_second = @gained_objects / [to.seconds - from.seconds, 0.001].max
      find_evidence(figures, rows)
    end

    # Whether the growth is that of one class over several lines, of which this one grew most.
    def spread? = @is_spread

    def to_h
      { location:, file:, line:, gained_objects:, objects_per_second:, spread: spread?, classes:, call_paths:,
        hottest_frames: }
    end

    def to_s
      paths = call_paths.map { |path| "  Call path, #{live(path)}: #{path[:locations].join(" <- ")}" }
      frames = hottest_frames.map { |frame| "  Hot frame, #{live(frame)}: #{frame[:method]} at #{frame[:location]}" }
      ["#{location}: #{headline}", *paths, *frames].map { |text| Text.printable(text) }.join("\n")
    end

    private

    def find_evidence(figures, rows)
      stacks = figures.stacks
      @classes = top(figures, rows) { |row| figures.class_name(row) }.map(&:first)
      paths = top(figures, rows) { |row| stacks.call_path(row.stack, PATH_DEPTH).map(&:location) }
      @call_paths = paths.map { |locations, live_objects| { locations:, live_objects: } }
      frames = top(figures, rows) { |row| line_and_method(stacks.charged_frame(row.stack, :self)) }
      @hottest_frames = frames.map { |(location, method), live_objects| { location:, method:, live_objects: } }
    end

    def line_and_method(frame) = [frame.location, frame.label]

    def top(figures, rows, &key)
      ranked = figures.ranking(:live_objects, rows, &key).first(TOP)
      ranked.select { |_, count| count * 100 >= ranked.fetch(0).last }
    end

    def live(entry) = "#{Text.count(entry[:live_objects])} live"

    def headline
      amount, unit = objects_per_second >= 10 ? [objects_per_second, "second"] : [objects_per_second * 60, "minute"]
      rate = Float(format("%.2g", amount)).ceil
      growth = "grew by #{Text.count(gained_objects)}, about #{Text.count(rate)} a #{unit}"
      return "Possible leak: live objects from this line #{growth} (#{classes.join(", ")})." unless spread?

      "Possible leak: live #{classes.first} objects #{growth}, on several lines and most on this one."
    end
  end
end
