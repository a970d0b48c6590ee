# frozen_string_literal: true

# Shows what each line of a Ruby program allocates and keeps.
#
# Every recorded process loads this file, so that wherever `Heapline` is defined it works. The rest loads on first use.
#
# Objects made on the lines of this library never count. Its entry points spell their keywords out, since Ruby would
# make the Hash of a `**options` on the caller's line.
module Heapline
  # The file that defines each public constant.
  PARTS = { VERSION: "core", Error: "core", Report: "core", Location: "core", Leak: "core", LeakSampler: "core",
            Rack: "rack", GraphQL: "graphql", Minitest: "minitest", RSpec: "rspec" }.freeze
  private_constant :PARTS

  class << self
    # Records the block. It runs `warmup` times before that, to fill caches and load code.
    def report(options = nil, allow_files: nil, ignore_files: nil, trace: nil, top: 50, strings: false,
               internal: false, charge: :self, threads: :all, warmup: 0, &block)
      raise ArgumentError, "Heapline.report needs a block." unless block_given?
      return report(**options, &block) if options

      session
      chosen = Options.new(allow_files:, ignore_files:, trace:, top:, strings:, internal:, charge:, threads:, warmup:)
      Report.new(Recording.of(chosen, &block))
    end

    # Records until `stop`, and resumes a paused `heapline run`. Does nothing more if it has started already.
    def start(options = nil, allow_files: nil, ignore_files: nil, trace: nil, top: 50, strings: false,
              internal: false, charge: :self)
      return start(**options) if options

      session.start(Options.new(allow_files:, ignore_files:, trace:, top:, strings:, internal:, charge:))
      nil
    end

    # The report since `start`, or nil without one. It pauses `heapline run`.
    def stop
      figures = session.stop
      Report.new(figures) if figures
    end

    # Forgets the figures so far, also those of `heapline run`.
    def reset
      session.reset
      nil
    end

    # Leaves what this thread allocates in the block out of every report and profile.
    def quiet(&block)
      raise ArgumentError, "Heapline.quiet needs a block." unless block_given?

      Native.uncounted(&block)
    end

    # How many of the counted instances of exactly this class have not been collected. It takes constant time.
    def count_for(klass) = session.count_for(klass)

    # Yields each line that has allocated at least `min` bytes, the largest first.
    def each(min = 0, &block)
      return enum_for(:each, min) unless block

      session.figures.locations.select { |location| location.bytes >= min }.each(&block)
      nil
    end

    # The line named "file.rb:5", or nil if it has allocated nothing. The end of a path is enough.
    def [](name) = session.figures.then { |figures| Location.find(figures.locations, name) }

    def total_bytes_allocated = session.figures.total(:bytes)

    def total_bytes_freed = session.figures.then { |figures| figures.total(:bytes) - figures.total(:live_bytes) }

    # Loads the API's constants on first use. `autoload` would count the loading, and fails in a signal handler.
    def const_missing(name)
      part = PARTS[name]
      return super unless part

      session
      load_part(part)
      const_defined?(name, false) ? const_get(name, false) : super
    end

    private

    def load_part(name)
      Native.uncounted { require_relative name }
    rescue ThreadError
      # A signal handler cannot load code, but it can wait for a thread that does.
      Thread.new { Native.uncounted { require_relative name } }.join
    end

    # Loads the API, if no one has yet.
    def session
      load_part("core") unless defined?(SESSION)
      SESSION
    end
  end
end
