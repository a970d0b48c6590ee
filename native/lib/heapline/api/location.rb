# frozen_string_literal: true

module Heapline
  # What one line had allocated when it was read. Live objects include garbage that was not yet collected.
  class Location
    attr_reader :name, :file, :line, :objects, :bytes, :live_objects, :live_bytes, :mean_age, :max_age

    # Picks by the exact name, by a path from the current folder, or by the end of a path.
    def self.find(candidates, name)
      file, _, line = Text.path(String(name)).rpartition(":")
      path = SourceFiles.real_path(file)
      spellings = [file, path, (SourceFiles::MAIN_NAME if path == SourceFiles::MAIN_PATH)].compact
      exact = candidates.find { |candidate| spellings.any? { |spelling| candidate.name == "#{spelling}:#{line}" } }
      exact || by_ending(candidates, "#{file}:#{line}")
    end

    def self.by_ending(candidates, name)
      matches = candidates.select { |candidate| candidate.name.end_with?("/#{name}") }
      return matches.first if matches.size < 2

      raise ArgumentError, "#{name} could be #{matches.map(&:name).join(" or ")}. Give more of its path."
    end
    private_class_method :by_ending

    def initialize(frame, rows)
      @name = frame.location
      @file = frame.file_name
      @line = frame.line
      @objects = rows.sum(&:objects)
      @bytes = rows.sum(&:bytes)
      @live_objects = rows.sum(&:live_objects)
      @live_bytes = rows.sum(&:live_bytes)
      @mean_age = rows.sum(&:age_sum).fdiv(@objects)
      @max_age = rows.map(&:age_max).max || 0
    end

    def to_h = { name:, file:, line:, objects:, bytes:, live_objects:, live_bytes:, mean_age:, max_age: }

    def to_s = "#{name}: #{Text.count(objects)} objects, #{Text.count(bytes)} bytes"
  end
end
