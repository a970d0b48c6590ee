# frozen_string_literal: true

require_relative "version"
require_relative "text"
require_relative "source_files"
require_relative "stacks"
require_relative "options"
require_relative "figures"
require_relative "location"
require_relative "string_report"
require_relative "recording"
require_relative "printer"
require_relative "profile_file"
require_relative "report"
require_relative "session"
require_relative "growth"
require_relative "leak"
require_relative "leak_detector"
require_relative "leak_sampler"

# Shows what each line of a Ruby program allocates and keeps.
#
# Objects made on the lines of this library never count. Its entry points spell their keywords out, since Ruby would
# make the Hash of a `**options` on the caller's line.
module Heapline
  # Heapline cannot do what was asked. The message says why, and what to do.
  class Error < StandardError; end

  unless Native::INTERFACE == 2
    raise LoadError, "The Heapline tracker in this process is from another release than #{__dir__}. " \
                     "Use the same release of the gem and of `heapline run`."
  end

  SESSION = Session.new
  private_constant :SESSION

  class << self
    # Records the block. It runs `warmup` times before that, to fill caches and load code.
    def report(options = nil, allow_files: nil, ignore_files: nil, trace: nil, top: 50, strings: false,
               internal: false, charge: :self, threads: :all, warmup: 0, &block)
      raise ArgumentError, "Heapline.report needs a block." unless block_given?
      return report(**options, &block) if options

      chosen = Options.new(allow_files:, ignore_files:, trace:, top:, strings:, internal:, charge:, threads:, warmup:)
      Report.new(Recording.of(chosen, &block))
    end

    # Records until `stop`, and resumes a paused `heapline run`. Does nothing more if it has started already.
    def start(options = nil, allow_files: nil, ignore_files: nil, trace: nil, top: 50, strings: false,
              internal: false, charge: :self)
      return start(**options) if options

      SESSION.start(Options.new(allow_files:, ignore_files:, trace:, top:, strings:, internal:, charge:))
      nil
    end

    # The report since `start`, or nil without one. It pauses `heapline run`.
    def stop
      figures = SESSION.stop
      Report.new(figures) if figures
    end

    # Forgets the figures so far, also those of `heapline run`.
    def reset
      SESSION.reset
      nil
    end

    # Leaves what this thread allocates in the block out of every report and profile.
    def quiet(&block)
      raise ArgumentError, "Heapline.quiet needs a block." unless block_given?

      Native.uncounted(&block)
    end

    # How many of the counted instances of exactly this class have not been collected. It takes constant time.
    def count_for(klass) = SESSION.count_for(klass)

    # Yields each line that has allocated at least `min` bytes, the largest first.
    def each(min = 0, &block)
      return enum_for(:each, min) unless block

      SESSION.figures.locations.select { |location| location.bytes >= min }.each(&block)
      nil
    end

    # The line named "file.rb:5", or nil if it has allocated nothing. The end of a path is enough.
    def [](name) = Location.find(SESSION.figures.locations, name)

    def total_bytes_allocated = SESSION.figures.total(:bytes)

    def total_bytes_freed = SESSION.figures.then { |figures| figures.total(:bytes) - figures.total(:live_bytes) }
  end
end
