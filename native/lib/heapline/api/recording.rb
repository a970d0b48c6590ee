# frozen_string_literal: true

module Heapline
  # One of the tracker's scopes (ext/heapline/api/scopes.h). Outside a run, the tracker is on only while one is open.
  class Recording
    # The warning code and message for each set of hl_problem bits.
    PROBLEMS = {
      (1 | 2048) => ["too-many-stacks", "There were too many distinct stacks, so some are cut short or missing. " \
                                        "Record less, or raise HEAPLINE_MAX_STACKS."],
      (2 | 64 | 128 | 256) => ["no-space", "The tracker's tables could not grow, so objects may be missing. " \
                                           "The process was short of memory, or could not write its capture."],
      8 => ["lost-frees", "Some objects died during a GC that another allocation profiler started, so their bytes " \
                          "are only their slots. Turn the other profiler off."],
      512 => ["deep-stack", "The machine stack was nearly full, and what was allocated at that depth is missing."],
      1024 => ["zjit", "ZJIT allocates many objects without telling anyone, and they are missing. Use YJIT, or no JIT."]
    }.freeze
    RESET = "The figures were reset, or the process forked, during the recording. What came before is missing."
    STRINGS = "A GC ran during the recording, so the report of allocated strings lacks those that it freed."

    # Records the block, and returns its Figures. With `peak_limit`, they have a peak, which is exact enough to tell
    # whether it passed that many bytes.
    def self.of(options, peak_limit: nil, &block)
      options.warmup.times { Native.call_recorded_block(&block) }
      recording = new(options)
      begin
        recording.start(peak_limit)
        Native.call_recorded_block(&block)
        recording.finish
      ensure
        recording.close
      end
    end

    attr_reader :options

    def initialize(options)
      @options = options
    end

    def start(peak_limit = nil)
      Native.uncounted do
        @scope = Native.open_scope
        @has_peak = !peak_limit.nil?
        Native.follow_peak(scope, peak_limit) if peak_limit
        @epoch = Native.epoch
        @missed_before = Native.missed_objects
        @started_at = Time.now
        keep_strings if options.strings
      end
      resume
      self
    end

    # With `threads: :current`, the thread that counts is the one that resumes.
    def resume = Native.count_in_scope(scope, options.threads == :all || Thread.current)

    def pause = Native.count_in_scope(scope, nil)

    def scope = @scope || raise(Error, "This recording has ended.")

    def reset? = Native.epoch != @epoch

    # The figures so far, in which garbage counts as live.
    def read(only_live: false) = Native.uncounted { described(Figures.new(scope, options, only_live:)) }

    # Stops counting, runs a full GC and closes.
    def finish
      pause
      Native.uncounted { options.strings ? final_figures_with_strings : final_figures }
    ensure
      close
    end

    def close
      closing = @scope
      @scope = nil
      let_strings_go
      Native.close_scope(closing) if closing
    end

    private

    # Disables the GC until the recording ends, because a String's text cannot be read safely while it is being freed.
    def keep_strings
      @has_disabled_gc = !GC.disable
      @gc_count = GC.count
    end

    def let_strings_go
      GC.enable if @has_disabled_gc
      @has_disabled_gc = false
    end

    def final_figures
      ended_at = Time.now
      peak = Figures.new(scope, options, at_peak: true) if @has_peak
      described(Figures.new(scope, options, after_gc: true), ended_at).tap { |figures| figures.peak = peak }
    end

    def final_figures_with_strings
      allocated = Native.read_strings(scope)
      has_lost_some = GC.count != @gc_count
      let_strings_go
      figures = final_figures
      report = StringReport.new(figures)
      figures.strings = { allocated: report.rank(allocated), retained: report.rank(Native.read_strings(scope)) }
      figures.warnings["strings-collected"] = STRINGS if has_lost_some
      figures
    end

    def described(figures, ended_at = Time.now)
      figures.started_at = @started_at
      figures.seconds = [ended_at - @started_at, 0.0].max
      figures.warnings = warnings
      figures
    end

    def warnings
      found = PROBLEMS.select { |bit, _| Native.problems.anybits?(bit) }.to_h { |_, both| [both.first, both.last] }
      found["reset"] = RESET if reset?
      missed = Native.missed_objects - @missed_before
      return found unless missed.positive?

      found.merge("missed-objects" => "Ruby counted #{missed} objects that it did not report to the tracker.")
    end
  end
  private_constant :Recording
end
