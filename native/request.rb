# frozen_string_literal: true

# The program behind `heapline request`: it boots the Rack app of the current folder, and gets each path in ARGV.
# No socket is opened. Headers come through the environment, because a profile holds its command line.

require "bundler/setup" if File.exist?("Gemfile")
require "rack"
require "rack/mock"

module Heapline
  # A client of a Rack app that keeps cookies. A set-up file runs as one of its methods.
  class PageClient
    # The first call fills caches, and is left out of the figures per call.
    CALLS = 3

    def initialize(app)
      @app = app
      @headers = {}
      @cookies = {}
    end

    # Sends this header with every later request.
    def header(name, value)
      @headers["HTTP_#{name.upcase.tr("-", "_")}"] = value
    end

    def get(path, params = {}) = request("GET", path, params)
    def post(path, params = {}) = request("POST", path, params)

    def run_setup(file)
      Heapline.stop
      instance_eval(File.read(file, encoding: "BOM|UTF-8"), File.expand_path(file))
    ensure
      Heapline.start
    end

    # Returns whether the page answered without an error.
    def measure(path)
      status = Array.new(CALLS) { get(path).status }.max
      hint = " If it needs a login, give --setup or --header." if [302, 303, 401, 403].include?(status)
      warn "heapline: #{path} answered #{status}.#{hint}" if status >= 300
      status < 400
    end

    private

    def request(method, path, params)
      cookies = [@headers["HTTP_COOKIE"], *@cookies.values].compact.join("; ")
      env = { "HTTP_HOST" => "localhost", "REMOTE_ADDR" => "127.0.0.1", "rack.errors" => $stderr, **@headers }
      env["HTTP_COOKIE"] = cookies unless cookies.empty?
      env[:params] = params unless params.empty?
      Rack::MockRequest.new(@app).request(method, "http://localhost#{path}", env).tap { keep_cookies(_1) }
    end

    # Rack 2 joins several cookies with newlines, and Rack 3 gives an Array.
    def keep_cookies(response)
      Array(response["set-cookie"]).flat_map(&:lines).each do |line|
        cookie = line[/\A[^;\n]*/]
        @cookies[cookie[/\A[^=]*/]] = cookie
      end
    end
  end
end

headers = ENV.delete("HEAPLINE_REQUEST_HEADERS").to_s
setup = ENV.delete("HEAPLINE_REQUEST_SETUP")
# An app may read ARGV as it boots.
paths = ARGV.slice!(0..)
# Rack 2 returns the app with its options.
app, = Rack::Builder.parse_file(File.expand_path("config.ru"))

client = Heapline::PageClient.new(app)
headers.each_line(chomp: true) { |line| client.header(*line.split(/: */, 2)) }
client.run_setup(setup) if setup
exit(paths.map { client.measure(_1) }.all?)
