# frozen_string_literal: true

module Heapline
  # Prepares one process to be recorded by the gem, without `heapline run`. The first process creates the run, and its
  # descendants find it through environment variables.
  module Recorder
    LIB_DIR = File.dirname(__FILE__, 3)

    class << self
      # The run's folder, or nil if this process cannot be recorded.
      def prepare(this_ruby)
        dir = ENV.fetch("HEAPLINE_RUN_DIR", "")
        (dir.empty? ? begin_run(this_ruby) : join_run(dir, this_ruby)) || leave_unrecorded
      end

      def report_unusable(dir)
        complain("This process is not recorded: #{dir} is full, or its file system cannot map files. " \
                 "Name another folder in HEAPLINE_RECORD_DIR.")
        leave_unrecorded
      end

      private

      def begin_run(this_ruby)
        require_relative "inheritance"
        require "heapline/heapline" unless defined?(Native)
        tracker = $LOADED_FEATURES.find { |feature| feature.b.end_with?("/heapline.so", "/heapline.bundle") }
        require_relative "run_folder"
        dir = RunFolder.new(ENV.fetch("HEAPLINE_RECORD_DIR", "")).open
        Inheritance.pass_on("HEAPLINE_RUN_DIR" => dir, "HEAPLINE_RUN_PID" => Process.pid.to_s,
                            "HEAPLINE_RUN_RUBY" => this_ruby, "HEAPLINE_RUN_TRACKER" => tracker.to_s)
        # RubyGems activated the gem to find this file. Bundler would refuse a Gemfile that has another release.
        Gem.loaded_specs.delete("heapline") if defined?(Gem) && !defined?(Bundler)
        enter(dir)
      rescue LoadError => e
        give_up("the C extension did not load (#{e.message}). Install the gem with " \
                "`gem install` or a Gemfile's `git:`, which compile it.")
      rescue SystemCallError => e
        give_up("#{e.message.sub(/ @ \w+/, "")}. Name a writable folder in HEAPLINE_RECORD_DIR.")
      end

      # Takes this library out of RUBYOPT, because a child under Bundler would fail to find it, and exit with a
      # LoadError.
      def give_up(reason)
        Inheritance.withdraw
        complain("Nothing is recorded: #{reason}")
      end

      # If `Heapline` is defined, its API must work. So this either loads the API or removes the constant.
      def leave_unrecorded
        defined?(Native) ? require_relative("../../heapline") : Object.send(:remove_const, :Heapline)
        nil
      end

      def join_run(dir, this_ruby)
        return unless File.writable?(File.join(dir, "control"))

        require ENV.fetch("HEAPLINE_RUN_TRACKER", "") unless defined?(Native)
        enter(dir)
      rescue LoadError
        note_untracked(dir, this_ruby)
      end

      def enter(dir)
        ENV["HEAPLINE_LIB_DIR"] = LIB_DIR
        # Only the outermost process writes the run's status. It keeps its pid through an `exec`, such as Bundler's.
        status = File.join(dir, "status") if ENV["HEAPLINE_RUN_PID"] == Process.pid.to_s
        Native.keep_run(dir, status)
        require_relative "../api/entry_points"
        require File.join(LIB_DIR, "heapline/test_body.rb") if ENV["HEAPLINE_TEST_BODY"]
        $stdout.sync = true if ENV["HEAPLINE_SYNC_STDOUT"]
        dir
      end

      def note_untracked(dir, this_ruby)
        File.write(File.join(dir, "untracked-#{Process.pid}"), this_ruby)
        nil
      rescue SystemCallError
        nil
      end

      # Writes to $stderr directly, because Kernel#warn is silent under -W0.
      def complain(message)
        $stderr.write("heapline: #{message}\n")
        nil
      rescue IOError, SystemCallError
        nil
      end
    end
  end
  private_constant :Recorder
end
