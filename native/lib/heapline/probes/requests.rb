# frozen_string_literal: true

module Heapline
  # A request lasts from the outermost Rack app's `call` until its body is closed. A router names it on the way.
  module Probes
    # Follows the apps that a server or a client calls, and their bodies.
    module Requests
      METHOD_OF = Kernel.instance_method(:method)

      # What a server calls on a body. A proxy passes most of it on through `method_missing`.
      BODY_METHODS = %i[each call to_ary method_missing close].freeze

      @seen = ObjectSpace::WeakMap.new
      @has_router = false

      class << self
        attr_writer :has_router

        def watch_app(app)
          is_code = Proc === app || Method === app # rubocop:disable Style/CaseEquality
          return unless first_sight?(is_code ? app : Probes.class_of(app))

          watch_call(is_code ? app : METHOD_OF.bind_call(app, :call))
        end

        def watch_call(code)
          kind, name = code.parameters.first
          return unless name

          Probes.trace_code(code, enter: ->(point) { enter(point, kind, name) },
                                  leave: ->(point) { leave(point) })
        end

        # The method of a server or a test client that calls the app and closes its body.
        def carry(owner, name)
          Probes.bracket(owner, name) do |point|
            Native.begin_call(point, CARRIER, nil, false)
            watch_app(point.self.instance_variable_get(:@app))
          end
        end

        private

        def first_sight?(key) = !@seen.key?(key) && (@seen[key] = true)

        def enter(point, kind, name)
          # A block within a Proc reports here too.
          return if point.event == :b_call && point.parameters.dig(0, 1) != name
          return if Native.in_request?

          env = Probes.argument(point, 0)
          env = env.first if kind == :rest
          return unless Hash === env # rubocop:disable Style/CaseEquality

          # The path has no query string.
          Native.begin_call(point, REQUEST, nil, @has_router,
                            env["REQUEST_METHOD"], " ", env["SCRIPT_NAME"], env["PATH_INFO"])
        end

        def leave(point)
          response = point.return_value
          body = response[2] if Array === response # rubocop:disable Style/CaseEquality
          body = nil if Probes.class_of(body) == Array
          return unless Native.leave_request(point, body) && first_sight?(Probes.class_of(body))

          BODY_METHODS.each do |name|
            Probes.trace(Probes.class_of(body), name,
                         enter: ->(inner) { Native.resume_request(inner, inner.self) },
                         leave: ->(inner) { Native.leave_request(inner, name != :close && inner.self) })
          end
        end
      end
    end

    install("Rack::Builder", "Puma::Rack::Builder") do |builder|
      trace(builder, :to_app, leave: ->(point) { Requests.watch_app(point.return_value) })
    end

    install("Puma::Request", "Puma::Response") { |server| Requests.carry(server, :handle_request) }
    install("Rack::Handler::WEBrick", "Rackup::Handler::WEBrick") { |server| Requests.carry(server, :service) }
    install("Rack::MockRequest") { |client| Requests.carry(client, :request) }
    install("Rack::Test::Session") { |client| Requests.carry(client, :process_request) }

    install("Rails::Engine") do |engine|
      Requests.has_router = true
      Requests.watch_call(engine.instance_method(:call)) if engine.method_defined?(:call)
    end

    install("ActionController::Metal") do |metal|
      Requests.has_router = true
      trace(metal, :dispatch, enter: lambda { |point|
        controller = class_of(point.self)
        action = argument(point, 0)
        place(REQUEST, controller, action) if Native.name_call(REQUEST, name_of(controller), "#", action)
      })
    end

    install("Sinatra::Base") do |base|
      Requests.has_router = true
      Requests.watch_call(base.instance_method(:call)) if base.method_defined?(:call)
      # A route is known once it has run to its end, since it may pass the request on to another.
      trace(base, :dispatch!, leave: lambda { |point|
        env = point.self.env
        verb, _, pattern = env["sinatra.route"]&.partition(" ")
        Native.name_call(REQUEST, verb, " ", env["SCRIPT_NAME"], pattern) if verb
      })
    end

    install("Grape::Endpoint") do |endpoint|
      Requests.has_router = true
      trace(endpoint, :run, enter: lambda { |point|
        route = point.self.route
        Native.name_call(REQUEST, route.request_method, " ", route.origin)
      })
    end
  end
end
