# frozen_string_literal: true

require_relative "request_profiler"

module Heapline
  # Middleware for Rack 2 and 3. It needs nothing of the rack gem.
  module Rack
    # Saves a profile of each request that `authorize` allows, and names the file in a response header.
    class Profiler
      HEADER = "x-heapline-profile"

      def initialize(app, authorize: nil, dir: "tmp/heapline")
        @app = app
        @profiler = RequestProfiler.new(authorize, dir)
      end

      def call(env)
        request = @profiler.begin_request { title(env) } if @profiler.allows?(env)
        request ? profile(request, env) : @app.call(env)
      end

      private

      # Leaves out the query string, which may hold secrets.
      def title(env)
        path = Text.path("#{env["SCRIPT_NAME"].to_s.b}#{env["PATH_INFO"].to_s.b}")
        "#{env["REQUEST_METHOD"]} #{path}"
      end

      def profile(request, env)
        status, headers, body = respond(request, env)
        is_ready = body.respond_to?(:to_ary) || body.respond_to?(:to_path)
        request.finish if is_ready
        return [status, headers, body] if is_ready && !request.saved?

        [status, with_name(headers, request.name), is_ready ? body : Body.around(body, request)]
      end

      # Copies the headers, because the app's may be frozen or shared, and in Rack 2 need not be a Hash.
      def with_name(headers, name)
        Native.uncounted { (headers.respond_to?(:merge) ? headers : headers.to_h).merge(HEADER => name) }
      end

      # A request that raises or throws gets its profile too.
      def respond(request, env)
        response = nil #: response?
        begin
          response = request.count { @app.call(env) }
        ensure
          request.finish unless response
        end
      end
    end

    # A body that is made while it is sent. The profile ends when the server closes it.
    class Body
      def self.around(body, request)
        # Finish this thread's previous request. Middleware that raises drops a body without closing it, which would
        # leave its recording open for ever.
        Thread.current[:heapline_unclosed_request]&.finish
        Thread.current[:heapline_unclosed_request] = request
        (body.respond_to?(:each) ? EnumerableBody : StreamingBody).new(body, request)
      end

      def initialize(body, request)
        @body = body
        @request = request
      end

      def close
        @request.count { @body.close } if @body.respond_to?(:close)
      ensure
        @request.finish
      end
    end

    # A server tells the two kinds of body apart by the methods that they have.
    class EnumerableBody < Body
      def each(&block) = @request.count { @body.each(&block) }
    end

    # Rack 3's body that writes to a stream.
    class StreamingBody < Body
      def call(stream) = @request.count { @body.call(stream) }
    end
    private_constant :Body, :EnumerableBody, :StreamingBody

    # Runs a LeakSampler in each process of a server from its first request on, which leaves boot out.
    class LeakMonitor
      attr_reader :sampler

      def initialize(app, threshold: 1000, increases: 10, interval: 1, &on_leak)
        raise ArgumentError, "interval must be a number of seconds above zero, not nil." if interval.nil?

        @app = app
        @sampler = LeakSampler.new(threshold:, increases:, interval:, &on_leak)
      end

      def call(env)
        start_sampler unless @pid == Process.pid
        @app.call(env)
      end

      private

      def start_sampler
        @pid = Process.pid
        @sampler.start
      rescue Error => e
        Text.complain("The leak sampler did not start. #{e.message}")
      end
    end
  end
end
