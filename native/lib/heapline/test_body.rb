# frozen_string_literal: true

module Heapline
  # Runs only the test that HEAPLINE_TEST_BODY names, and records only its body. The value is `path:line`, or
  # `path:first-last` where `do` comes on a later line than `it`: Ruby's parsers differ on which of them a block has.
  # The run starts paused. No framework is required here: each is patched when the program itself loads it.
  module TestBody
    # Makes a module that records from the end of one method to the start of another. Both methods share one block, so
    # that Ruby has allocated its call caches before recording starts.
    def self.bracket(before, after)
      Module.new do
        [before, after].each do |name|
          define_method(name) do
            Native.pause
            super()
            Native.resume if name == before
          end
        end
      end
    end

    # Extends a test instance, so that these hooks come outside those of its class and of Rails.
    MinitestBracket = bracket(:after_setup, :before_teardown)

    # RSpec's public hooks cannot be ordered inside those of the user's groups, so this wraps the steps around the body.
    RSpecBracket = bracket(:run_before_example, :run_after_example)

    # Prepended to Minitest::Test.
    module MinitestRun
      def run
        extend MinitestBracket
        super
      end
    end

    # Selects by location, since the name of a spec depends on its position and may be computed.
    module MinitestSelection
      def runnable_methods
        TestBody.choose(super) { |name| instance_method(name).source_location }
      end
    end

    # Like a `path:line` argument, this outranks tags and focus.
    module RSpecSelection
      def prune(examples)
        TestBody.choose(examples) { |example| example.metadata[:block]&.source_location }
      end
    end

    MODULE_NAME = Module.instance_method(:name)

    class << self
      def install(target)
        path, _, lines = target.rpartition(":")
        @path = File.expand_path(path)
        @lines = lines.to_i..lines.rpartition("-").last.to_i
        @target = target
        @searched = @found = false
        TracePoint.new(:end) { |trace| patch(trace.self) }.enable
      end

      # The tests whose body starts at the target. The block gives a test's source location.
      def choose(tests)
        at_exit { report_miss } unless @searched
        @searched = true
        chosen = tests.select do |test|
          path, line = yield test
          @lines.cover?(line) && File.identical?(path, @path)
        end
        @found = true unless chosen.empty?
        chosen
      end

      private

      def patch(mod)
        case MODULE_NAME.bind_call(mod)
        when "Minitest::Test"
          mod.prepend(MinitestRun)
          mod.singleton_class.prepend(MinitestSelection)
        when "RSpec::Core::Example" then mod.prepend(RSpecBracket)
        when "RSpec::Core::FilterManager" then mod.prepend(RSpecSelection)
        end
      end

      def report_miss
        return if @found

        # Write to $stderr directly, because Kernel#warn is silent under -W0.
        $stderr.write("heapline: No test starts at #{@target}, so nothing was recorded. " \
                      "Name the line of its `def`, `it` or `test`.\n")
      end
    end

    install(ENV.fetch("HEAPLINE_TEST_BODY"))
  end
end
