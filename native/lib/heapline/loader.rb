# frozen_string_literal: true

module Heapline
  # Loads a part of the API from the release whose tracker is in the process. A process can hold only one tracker, so
  # inside `heapline run` that is the run's release, and not the gem's. One release calls into another here, so keep
  # this file small.
  module Loader
    class << self
      def load(part)
        dir = (@dir ||= prepare)
        Native.uncounted { ["core", part].each { |name| require "#{dir}/api/#{name}.rb" } }
      end

      private

      def prepare
        join_run unless defined?(Native)
        run_lib = ENV.fetch("HEAPLINE_LIB_DIR", nil) if defined?(Native)
        load_own_tracker unless defined?(Native)
        dir = File.realpath(run_lib ? "#{run_lib}/heapline" : File.dirname(__FILE__))
        Native.claim_files(dir)
        dir
      end

      # With `ruby -rheapline`, the gem loads before the run's boot file in RUBYOPT. Load that first, to use the run's
      # tracker.
      def join_run
        boot_file = ENV.fetch("RUBYOPT", "").b[%r{-r(\S+/heapline-boot-\w+\.rb)}n, 1]
        require boot_file if boot_file
      end

      def load_own_tracker
        require "heapline/heapline"
      rescue LoadError => e
        raise LoadError, "Heapline's C extension did not load (#{e.message}). Install the gem with `gem install` or " \
                         "a Gemfile's `git:`, which compile it (`path:` does not), or use `heapline run`."
      end
    end
  end
end
