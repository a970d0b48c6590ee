# frozen_string_literal: true

module Heapline
  # Follows the live objects of every line and class, as server/analysis/leaks/leak-detector.ts does for `heapline watch`.
  # A series' key is a line's location, or a class's number. An ordinary sample neither walks the heap nor runs a GC.
  class LeakDetector
    RANKS = 4

    def initialize(threshold, increases)
      @threshold = threshold
      @increases = increases
      @recording = Recording.new(Options.new(internal: true, charge: :own)).start
      @files = SourceFiles.new
      # For Native.live_counts: each frame's place, which is a number for its line and its rank in one.
      @places = []
      @place_of_location = { Frame::NOWHERE.location => 0 }
      @location_of_place = { 0 => Frame::NOWHERE.location }
      @series = {}
      @first_lines = {}
      @found = {}
    end

    def reset? = @recording.reset?

    def close = @recording.close

    # The fastest first. A leaking line makes its classes grow too, which is then no news.
    def leaks = @found.values.sort_by { |leak| [leak.spread? ? 1 : 0, -leak.objects_per_second] }.uniq(&:location)
                      .sort_by { |leak| -leak.objects_per_second }

    def sample
      counts, work = live_counts
      if @series.any? { |key, growth| growth.deserves_collection?(counts.fetch(key, 0)) }
        Native.collect
        collected, work = live_counts
        observe(collected, work, counts)
        explain
      else
        observe(counts, work, nil)
      end
    end

    private

    def live_counts
      Native.read_frames(@places.size).each { |fields| @places << place_of(Frame.new(fields, @files)) }
      by_place, by_class, work = Native.live_counts(@recording.scope, @places)
      counts = {} #: Hash[String | Integer, Integer]
      by_place.each { |place, count| counts[@location_of_place.fetch(place)] = count }
      [counts.merge!(by_class), work]
    end

    def place_of(frame)
      return 0 if frame.rank.zero?

      place = @place_of_location[frame.location] ||= (@place_of_location.size * RANKS) + frame.rank
      @location_of_place[place] = frame.location
      place
    end

    # `before` is given for a sample that follows a full GC: the counts just before it.
    def observe(counts, work, before)
      seconds = Process.clock_gettime(Process::CLOCK_MONOTONIC)
      counts.each { |key, count| @series[key] ||= Growth.new(@threshold, @increases) if count >= @threshold }
      @series.each do |key, growth|
        count = counts.fetch(key, 0)
        growth.observe(Observation.new(count, seconds, work, !before.nil?), before&.[](key) || count)
        @first_lines.delete(key) unless growth.suspect?
        @found.delete(key) unless growth.leak
      end
    end

    # Reads whole stacks, which only a suspect class or a leak needs.
    def explain
      wanted = @series.select { |key, growth| growth.leak || (growth.suspect? && unplaced_class?(key)) }
      return if wanted.empty?

      figures = @recording.read(only_live: true)
      wanted.each do |key, growth|
        rows = key.is_a?(Integer) ? rows_of_fastest_line(figures, key) : rows_at(figures, figures.rows, key)
        span = growth.leak
        @found[key] = Leak.new(figures, rows, span, key.is_a?(Integer)) if span && !rows.empty?
      end
    end

    def unplaced_class?(key) = key.is_a?(Integer) && !@first_lines.key?(key)

    def rows_at(figures, rows, location) = rows.select { |row| figures.frame(row).location == location }

    def rows_of_fastest_line(figures, class_number)
      rows = figures.rows.select { |row| row.class_number == class_number }
      lines = figures.ranking(:live_objects, rows) { |row| figures.frame(row).location }.to_h
      first = (@first_lines[class_number] ||= lines)
      rows_at(figures, rows, lines.keys.max_by { |location| lines.fetch(location) - first.fetch(location, 0) })
    end
  end
  private_constant :LeakDetector
end
