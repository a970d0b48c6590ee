# frozen_string_literal: true

require_relative "request_profiler"

module Heapline
  # A graphql-ruby plugin. It saves a profile of each query that `authorize` allows, and sums it up in the result.
  module GraphQL
    TOP = 10
    private_constant :TOP

    def self.use(schema, authorize: nil, dir: "tmp/heapline")
      profiler = RequestProfiler.new(authorize, dir)
      # Pass the profiler through a method, because a trace option would allocate a Hash for every query.
      trace = Module.new.include(Trace)
      trace.define_method(:heapline_profiler) { profiler }
      schema.trace_with(trace)
    end

    # Every query runs as a multiplex, alone or with others.
    module Trace
      def execute_multiplex(multiplex:)
        request = Summary.begin_request(heapline_profiler, multiplex.queries)
        return super unless request

        begin
          request.count { super }.tap { |results| Summary.add(results, request) }
        ensure
          request.finish
        end
      end
    end

    # Builds the "heapline" entry of a result's `extensions`. It goes to the client, so it holds no full paths.
    module Summary
      class << self
        # The queries of a multiplex run interleaved and share one profile, so each of them must be allowed.
        def begin_request(profiler, queries)
          return unless queries.all? { |query| profiler.allows?(query.context) }

          profiler.begin_request { ["graphql", *queries.filter_map { |query| query.operation_name&.to_s }].join(" ") }
        end

        def add(results, request)
          figures = request.finish or return

          Native.uncounted do
            summary = of(figures).merge("profile" => (request.name if request.saved?))
            results.map(&:to_h).reject(&:frozen?).each do |values|
              values["extensions"] = (values["extensions"] || {}).merge("heapline" => summary)
            end
          end
        end

        private

        def of(figures)
          { "complete" => figures.warnings.empty?, "warnings" => figures.warnings.values,
            "totals" => sums(figures.rows),
            "locations" => top(figures, "location") { |row| figures.frame(row).short_location },
            "classes" => top(figures, "class") { |row| figures.class_name(row) } }
        end

        def top(figures, name, &key)
          entries = figures.rows.group_by(&key).map { |label, rows| { name => label }.merge(sums(rows)) }
          entries.min_by(TOP) { |entry| [-entry["bytes"], entry[name]] }
        end

        def sums(rows)
          { "objects" => rows.sum(&:objects), "bytes" => rows.sum(&:bytes),
            "retainedObjects" => rows.sum(&:live_objects), "retainedBytes" => rows.sum(&:live_bytes) }
        end
      end
    end
    private_constant :Trace, :Summary
  end
end
