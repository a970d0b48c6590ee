# frozen_string_literal: true

module Heapline
  # An operation has its name once its text is parsed. Those of a multiplex run interleaved, and count as the first.
  module Probes
    install("GraphQL::Execution::Interpreter") do |interpreter|
      bracket(interpreter.singleton_class, :run_all) do |point|
        Native.begin_call(point, GRAPHQL, nil, true, "(invalid operation)")
      end
    end

    install("GraphQL::Query") do |query|
      trace(query, :prepare_ast, leave: lambda { |point|
        # Its reader would prepare the query, if that has just failed.
        operation = point.self.instance_variable_get(:@selected_operation)
        Native.name_call(GRAPHQL, operation.name || "(anonymous #{operation.operation_type || "query"})") if operation
      })
    end
  end
end
