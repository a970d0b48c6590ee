# frozen_string_literal: true

module Heapline
  # The dump that the MWRAP environment variable asks for, such as `dump_path:/tmp/log,dump_min:1000`. Private.
  class MwrapExitDump
    # The bits of dump_heap.
    HEAP_SUMMARY = 1
    HEAP_PAGES = 2
    HEAP_ONLY = 4

    def initialize(text)
      @settings = Text.path(text).split(",").to_h { |pair| pair.partition(":").then { |key, _, value| [key, value] } }
      # Resolve the path now, because the program may change its working directory.
      @path = @settings["dump_path"]&.then { |path| File.absolute_path(path) }
      @fd = number("dump_fd")
      @min = number("dump_min") || 0
      @heap = number("dump_heap") || 0
    end

    # The dump must come after all at_exit blocks, because Minitest runs its tests in one.
    def schedule
      return unless @path || @fd

      if Native.in_run?
        Native.after_at_exit { write }
      else
        ObjectSpace.define_finalizer(Mwrap, ->(_) { write })
      end
    end

    private

    def number(key)
      text = @settings[key] or return
      value = Integer(text, text.start_with?("0x") ? 16 : 10, exception: false)
      return value if value&.between?(0, 2**62)

      Text.complain("MWRAP's #{key} must be a whole number, not #{text.inspect}. It is ignored.")
      nil
    end

    def write
      Native.uncounted do
        path = @path
        path ? File.open(path, "ab") { |file| dump(file) } : dump(IO.for_fd(@fd || 2, "wb", autoclose: false))
      end
    rescue StandardError => e
      Text.complain("The dump that MWRAP asks for was not written: #{e.message}")
    end

    def dump(io)
      io.sync = true
      Mwrap.dump(io, @min) if @heap.nobits?(HEAP_ONLY)
      io.write(heap_summary) if @heap.anybits?(HEAP_SUMMARY)
      io.write(heap_pages) if @heap.anybits?(HEAP_PAGES)
    end

    def heap_summary
      allocated = GC.stat(:total_allocated_pages)
      freed = GC.stat(:total_freed_pages)
      "heap_pages_allocated: #{allocated}\nheap_pages_freed: #{freed}\nheap_pages_live: #{allocated - freed}\n" \
        "gc_count: #{GC.count}\n"
    end

    def heap_pages
      Native.read_heap_pages.map { |start, slots, used| "heap_page: 0x#{start.to_s(16)} #{used}/#{slots}\n" }.join
    end
  end
end
