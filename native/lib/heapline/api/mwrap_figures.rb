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
        all = rows_by_name.map { |name, rows| Mwrap::SourceLocation.new(name, merge(rows.map(&:last))) }
        all.select { |location| location.total >= (min || 0) }.sort_by { |location| [-location.total, location.name] }
      end
    end

    # [size, GC.count at birth, size, ...] of what is live at a location.
    def live(name)
      Native.uncounted do
        rows = rows_by_name.fetch(name, [])
        keys = rows.map { |_, key, _| key }
        most = rows.sum { |_, _, figures| figures.fetch(1) - figures.fetch(2) }
        @has_malloc ? Native.read_live_blocks(keys, most) : Native.read_live_objects(@recording.scope, keys, most)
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

    # Stops counting objects and starts counting malloc, which needs the tracker to be resumed. In a run, the run
    # decides when it is paused.
    def count_malloc_alone
      @recording.pause
      Native.resume unless Native.in_run?
    end

    # A row is [location, the number by which the tracker knows its allocations, figures].
    def rows_by_name = (@has_malloc ? malloc_rows : object_rows).group_by { |name, _, _| Text.printable(name) }

    def malloc_rows
      rows = Native.read_malloc_rows
      stacks = Stacks.new(rows.map { |_, stack| stack })
      rows.map do |number, stack, native_caller, *figures|
        [native_caller ? Text.path(native_caller) : stacks.charged_frame(stack, :self).location, number, figures]
      end
    end

    def object_rows
      figures = @recording.read
      figures.rows.map do |row|
        frees = row.objects - row.live_objects
        [figures.frame(row).location, row.stack, [row.bytes, row.objects, frees, row.freed_age_sum, row.age_max]]
      end
    end

    # Sums each figure over the rows, except the last, which is a maximum.
    def merge(rows) = rows.transpose.then { |*sums, longest| [*sums.map(&:sum), longest.max] }
  end
end
