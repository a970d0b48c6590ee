# frozen_string_literal: true

module Heapline
  # What the Rack and GraphQL integrations share: who may be profiled, and where the profile goes. Whatever goes wrong
  # here is logged, and the request is served all the same.
  class RequestProfiler
    OPTIONS = Options.new(internal: true, charge: :own, threads: :current)
    LONGEST_SLUG = 60

    # One request's recording, paused until `count`.
    class Request
      attr_reader :name

      def initialize(title, dir)
        @title = title
        slug = title.b.scan(/[a-z0-9]+/in).join("-")[0, LONGEST_SLUG]
        @name = "#{Time.now.utc.strftime("%Y%m%dT%H%M%S")}-#{slug}-#{Random.urandom(4).unpack1("H*")}.heapline"
        @path = File.join(dir, @name)
        @recording = Recording.new(OPTIONS).start
        @recording.pause
      end

      # Counts what this thread and its fibers allocate in the block.
      def count
        @recording.resume unless @is_finished
        yield
      ensure
        @recording.pause unless @is_finished
      end

      # Saves the profile, the first time. Returns the figures, or nil if there are none.
      def finish
        return if @is_finished

        @is_finished = true
        figures = @recording.finish
        figures.command = [@title]
        @saved_path = Report.new(figures).save(@path)
        figures
      rescue StandardError => e
        Text.complain("The profile of #{Text.printable(@title)} was not saved. #{e.message}")
        figures
      end

      def saved? = !@saved_path.nil?
    end

    def initialize(authorize, dir)
      unless authorize.nil? || authorize.respond_to?(:call)
        raise ArgumentError, "authorize must be a callback, such as a lambda, not #{authorize.inspect}."
      end

      @authorize = authorize
      @dir = File.expand_path(dir)
    end

    def allows?(subject)
      @authorize&.call(subject) ? true : false
    rescue StandardError => e
      Text.complain("Nothing was profiled, since authorize raised #{e.class}: #{e.message} (#{e.backtrace&.first})")
      false
    end

    # A Request with the title that the block gives, or nil if it cannot be recorded.
    def begin_request
      Native.uncounted { Request.new(Text.utf8(yield), @dir) }
    rescue Error => e
      Text.complain("A request was not profiled. #{e.message}")
      nil
    end
  end
  private_constant :RequestProfiler
end
