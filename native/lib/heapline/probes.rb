# frozen_string_literal: true

module Heapline
  # Sees where requests, jobs, tests and tasks begin and end. The tracker loads this when the program defines a part of
  # a library that it knows (ext/heapline/api/probes.c).
  #
  # A probe is a TracePoint on one method, so the program keeps its methods, ancestors and backtraces. Its block runs
  # uncounted, should allocate nothing, and must call nothing that the program could notice.
  module Probes
    # As hl_unit_kind, and HL_CARRIER.
    REQUEST, JOB, GRAPHQL, TEST, TASK = *0..4
    CARRIER = 6

    # By a module's name, what to do at each `end` of its body.
    INSTALLERS = {} # rubocop:disable Style/MutableConstant

    CLASS_OF = Kernel.instance_method(:class)
    NAME_OF = Module.instance_method(:name)

    @traced = ObjectSpace::WeakMap.new

    class << self
      def install(*names, &installer) = names.each { |name| INSTALLERS[name] = installer }

      # Calls `enter` and `leave` with the TracePoint around each run of a method that is written in Ruby.
      def trace(owner, name, enter: nil, leave: nil)
        return unless owner.method_defined?(name) || owner.private_method_defined?(name)

        trace_code(owner.instance_method(name), enter:, leave:)
      end

      def trace_code(code, enter: nil, leave: nil)
        bytecode = RubyVM::InstructionSequence.of(code)
        return if bytecode.nil? || @traced.key?(bytecode)

        @traced[bytecode] = true
        Native.trace(code, enter, leave)
      end

      # Makes each run of a method a call. The block begins it.
      def bracket(owner, name, &enter) = trace(owner, name, enter:, leave: ->(point) { Native.end_call(point) })

      # The value of one of the leading parameters of the method that has just been called.
      def argument(point, index)
        Native.argument(point, index) { point.binding.local_variable_get(point.parameters[index][1]) }
      end

      def class_of(object) = CLASS_OF.bind_call(object)

      def name_of(klass) = NAME_OF.bind_call(klass) || "(anonymous)"

      def place(kind, klass, method_name)
        Native.place_unit(kind, klass) do
          klass.instance_method(method_name).source_location if klass.method_defined?(method_name)
        end
      end
    end
  end
end

require_relative "probes/requests"
require_relative "probes/jobs"
require_relative "probes/graphql"
require_relative "probes/tests"
require_relative "probes/tasks"
require_relative "probes/active_record"
require_relative "probes/records"
