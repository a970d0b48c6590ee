# frozen_string_literal: true

module Heapline
  # What Mwrap shows: malloc calls where the preload library is in the process, and otherwise Ruby objects. Private.
  class MwrapFigures
    NO_MALLOC = "malloc is not being tracked, so Mwrap counts Ruby objects and their sizes. To track it, run the " \
                "program with `heapline run --malloc`."

    def initialize
      # Outside a run, this is also what turns the tracker on.
      @recording = Recording.new(Options.new(internal: true)).start
      @has_malloc = Native.malloc?
      @has_malloc ? count_malloc_alone : Text.complain(NO_MALLOC)
    end

    # The largest first.
    def locations(min)
      Native.uncounted do
        groups = (@has_malloc ? malloc_rows : object_rows).group_by(&:first)
        all = groups.map { |name, rows| Mwrap::SourceLocation.new(Text.printable(name), merge(rows.map(&:last))) }
        all.select { |location| location.total >= (min || 0) }.sort_by { |location| [-location.total, location.name] }
      end
    end

    # Bytes allocated and freed.
    def totals
      return Native.read_malloc_totals if @has_malloc

      figures = @recording.read
      [figures.total(:bytes), figures.total(:bytes) - figures.total(:live_bytes)]
    end

    def reset
      return Native.reset if @has_malloc

      @recording.close
      @recording.start
    end

    private

    # malloc is counted while the tracker is not paused. In a run, that is for the run to say.
    def count_malloc_alone
      @recording.pause
      Native.resume unless Native.in_run?
    end

    def malloc_rows
      rows = Native.read_malloc_rows
      stacks = Stacks.new(rows.map(&:first))
      rows.map do |stack, native_caller, *figures|
        [native_caller ? Text.path(native_caller) : stacks.charged_frame(stack, :self).location, figures]
      end
    end

    def object_rows
      figures = @recording.read
      figures.rows.map do |row|
        frees = row.objects - row.live_objects
        [figures.frame(row).location, [row.bytes, row.objects, frees, row.freed_age_sum, row.age_max]]
      end
    end

    # The last figure is a maximum.
    def merge(rows) = rows.transpose.then { |*sums, longest| [*sums.map(&:sum), longest.max] }
  end
end
