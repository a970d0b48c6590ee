# frozen_string_literal: true

module Heapline
  # Sustained growth of the live objects or bytes of one line.
  class Leak
    # The line is the innermost one in the project's own code. `measures` says what is leaking: :objects, :bytes or
    # both. `classes`, `call_paths` and `hottest_frames` are those that grow, the fastest first.
    attr_reader :location, :file, :line, :measures, :gained_objects, :objects_per_second, :gained_bytes,
                :bytes_per_second, :classes, :call_paths, :hottest_frames

    # `spans` has, for each measure that grew, the observations at which the growth began and was last confirmed.
    def initialize(origin, spans, is_spread)
      @location = origin.frame.location
      @file = origin.frame.file_name
      @line = origin.frame.line
      @classes = origin.classes
      @call_paths = origin.call_paths
      @hottest_frames = origin.hottest_frames
      @is_spread = is_spread
      @measures = spans.keys.sort.reverse
      @gained_objects, @objects_per_second = growth(spans, :objects)
      @gained_bytes, @bytes_per_second = growth(spans, :bytes)
    end

    # Whether the growth is that of one class over several lines, of which this one grew most.
    def spread? = @is_spread

    def to_h
      { location:, file:, line:, measures:, gained_objects:, objects_per_second:, gained_bytes:, bytes_per_second:,
        spread: spread?, classes:, call_paths:, hottest_frames: }
    end

    def to_s
      paths = call_paths.map { |path| "  Call path, #{live(path)}: #{path[:locations].join(" <- ")}" }
      frames = hottest_frames.map { |frame| "  Hot frame, #{live(frame)}: #{frame[:method]} at #{frame[:location]}" }
      ["#{location}: #{headline}#{remark}", *paths, *frames].map { |text| Text.printable(text) }.join("\n")
    end

    private

    def growth(spans, measure)
      from, to = spans[measure] || spans.values.fetch(0)
      gain = [to.amounts.fetch(measure) - from.amounts.fetch(measure), 0].max
      [gain, gain / [to.seconds - from.seconds, 0.001].max]
    end

    def of_objects? = measures.include?(:objects)

    def amount(number) = of_objects? ? Text.count(number) : "#{Text.count(number)} bytes"

    def live(entry) = "#{amount(entry[of_objects? ? :live_objects : :live_bytes])} live"

    def headline
      gain, per_second = of_objects? ? [gained_objects, objects_per_second] : [gained_bytes, bytes_per_second]
      rate, unit = per_second >= 10 ? [per_second, "second"] : [per_second * 60, "minute"]
      growth = "grew by #{amount(gain)}, about #{Text.count(Float(format("%.2g", rate)).ceil)} a #{unit}"
      return "Possible leak: live #{measures.first} from this line #{growth} (#{classes.join(", ")})." unless spread?

      "Possible leak: live #{classes.first} #{measures.first} #{growth}, on several lines and most on this one."
    end

    def remark
      return " Their bytes grew by #{Text.count(gained_bytes)}." if measures.size == 2

      " Something keeps adding to what was made here." if gained_objects.zero? && !spread?
    end
  end
end
