# frozen_string_literal: true

module Heapline
  # One measure of one line or class. A key is a line's location, or a class's number.
  class Series
    attr_reader :key, :measure, :growth, :origin

    def initialize(key, measure, growth)
      @key = key
      @measure = measure
      @growth = growth
    end

    def spread? = key.is_a?(Integer)

    def amounts_in(counts) = counts.transform_values { |by_key| by_key.fetch(key, 0) }

    def count_in(counts) = counts.fetch(measure).fetch(key, 0)

    def observe(counts, seconds, work, before)
      now = Observation.new(count_in(counts), seconds, work, !before.nil?, amounts_in(counts))
      growth.observe(now, count_in(before || counts))
      @evidence = @origin = nil unless growth.suspect?
    end

    # Reading whole stacks is costly. It is needed only once for a baseline, and then while the series is leaking.
    def wants_evidence? = growth.suspect? && (@evidence.nil? || !growth.leak.nil?)

    def explain(figures)
      rows = figures.rows.select { |row| key == (spread? ? row.class_number : figures.frame(row).location) }
      @origin = (@evidence ||= Evidence.new(measure)).origin(figures, rows) unless rows.empty?
    end
  end

  # Follows the live objects and bytes of every line and class, as server/analysis/leaks/leak-detector.ts does for
  # `heapline watch`. test/conformance checks that the two agree. An ordinary sample runs no GC.
  class LeakDetector
    RANKS = 4

    # The fastest first.
    attr_reader :leaks

    def initialize(threshold, increases)
      @thresholds = { objects: threshold, bytes: threshold * 1000 }
      @increases = increases
      @recording = Recording.new(Options.new(internal: true, charge: :own)).start
      @files = SourceFiles.new
      # For Native.live_counts: a number for each frame, which identifies its line and has its rank in the low bits.
      @places = []
      @place_of_location = { Frame::NOWHERE.location => 0 }
      @location_of_place = { 0 => Frame::NOWHERE.location }
      @series = {}
      @leaks = []
    end

    def reset? = @recording.reset?

    def close = @recording.close

    def sample
      counts, work = live_counts(after_gc: false)
      if @series.each_value.any? { |series| series.growth.deserves_collection?(series.count_in(counts)) }
        collected, work = live_counts(after_gc: true)
        observe(collected, work, counts)
        explain(@series.values.select(&:wants_evidence?))
      else
        observe(counts, work, nil)
      end
      @leaks = standing_leaks.sort_by { |leak| -speed(leak) }
    end

    private

    def live_counts(after_gc:)
      Native.read_frames(@places.size).each { |fields| @places << place_of(Frame.new(fields, @files)) }
      objects, bytes, work = Native.live_counts(@recording.scope, @places, after_gc)
      [{ objects: by_key(objects), bytes: by_key(bytes) }, work]
    end

    def by_key(both)
      by_place, by_class = both
      amounts = {} #: Hash[key, Integer]
      by_place.each { |place, amount| amounts[@location_of_place.fetch(place)] = amount }
      amounts.merge!(by_class)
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
      @thresholds.each do |measure, threshold|
        counts.fetch(measure).each do |key, count|
          next if count < threshold

          @series[[key, measure]] ||= Series.new(key, measure, Growth.new(threshold, @increases))
        end
      end
      @series.each_value { |series| series.observe(counts, seconds, work, before) }
    end

    def explain(wanted)
      return if wanted.empty?

      figures = @recording.read(only_live: true)
      wanted.each { |series| series.explain(figures) }
    end

    def standing_leaks
      leaking = @series.values.select { |series| series.growth.leak && series.origin }
      leaking.group_by { |series| series.origin&.frame&.location }.values.filter_map { |all| leak_of(all) }
    end

    # Makes one Leak of all the series that point at one line. A leaking line makes its classes grow too, so the series
    # of classes are used only if the line has none of its own.
    def leak_of(all)
      key = (all.find { |series| !series.spread? } || all.fetch(0)).key
      counted = all.select { |series| series.key == key }
      leading = counted.find { |series| series.measure == :objects } || counted.fetch(0)
      spans = counted.to_h { |series| [series.measure, series.growth.leak] }.compact
      leading.origin&.then { |origin| Leak.new(origin, spans, leading.spread?) }
    end

    # The rate of growth in thresholds per second, which makes objects and bytes comparable.
    def speed(leak)
      [leak.objects_per_second / @thresholds.fetch(:objects), leak.bytes_per_second / @thresholds.fetch(:bytes)].max
    end
  end
  private_constant :Series, :LeakDetector
end
