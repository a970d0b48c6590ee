// Needs gems.
import path from 'node:path';
import { expect, test } from 'vitest';
import { readProfile } from '../../../server/model/profile/file';
import { heapline } from '../../support/cli';
import { profileRuby } from '../../support/profile-ruby';
import { atLeast, DEFAULT_RUBY } from '../../support/rubies';
import { scratch } from '../../support/scratch';
import { reportRows, unitRows } from '../../support/units';
import { MADE, summaryOf, unitsOf } from './made';

const summary = async (file: string) => summaryOf(await readProfile(file));

test('a Rack request lasts from the outermost middleware to the closed body, and ids make no units', async () => {
  const units = await unitsOf(`
    require "rack"
    class Outer
      def initialize(app) = @app = app
      def call(env) = make(1) && @app.call(env)
    end
    class Lazy
      def each = make(100) && yield("text")
      def close = make(1000)
    end
    app = Rack::Builder.app do
      use Outer
      run ->(env) { env["PATH_INFO"] == "/fails" ? raise("no") : make(10) && [200, {}, Lazy.new] }
    end
    %w[/v2/orders/12?token=secret /v2/orders/0e4f-77ab /v2/orders/ada@example.test].each do |path|
      body = app.call(Rack::MockRequest.env_for(path))[2]
      make(20_000)
      body.each { }
      body.close
    end
    app.call(Rack::MockRequest.env_for("/never/closed"))
    app.call(Rack::MockRequest.env_for("/fails", method: "POST")) rescue make(20_000)
    ("aa".."dz").each { |slug| Rack::MockRequest.new(->(_env) { make(1) && [200, {}, []] }).get("/posts/#{slug}") }
  `);
  expect(units).toMatchObject({
    'GET /v2/orders/:id': ['request', 3, 3333],
    'GET /never/closed': ['request', 1, 11],
    'POST /fails': ['request', 1, 1],
    'GET /posts/:id': ['request', 79, 79],
    '(none)': [null, null, 80_000],
  });
  expect(Object.keys(units)).toHaveLength(5 + 25);
});

test('requests that match no route are one unit, and a route that answers 404 keeps its own', async () => {
  const units = await unitsOf(`
    require "sinatra/base"
    class App < Sinatra::Base
      set :host_authorization, permitted_hosts: []
      before { make(1) }
      get("/users/:name") { halt 404 }
    end
    %w[/wp-admin /.env /a/b /users/nobody].each { Rack::MockRequest.new(App).get(_1).not_found? or abort }
    Rack::MockRequest.new(App).post("/login.php")
  `);
  expect(units).toEqual({ '(no route)': ['request', 4, 4], 'GET /users/:name': ['request', 1, 1] });
});

test('a routed request keeps what it allocated before it had a name, through compaction', async () => {
  const { dir, outcome } = await profileRuby(`${MADE}
    require "sinatra/base"
    KEPT = []
    class Early
      def initialize(app) = @app = app
      def call(env)
        KEPT << Array.new(400) { [Made.new, Made.new].first }
        Heapline.unit("session") { make(5) }
        GC.compact
        @app.call(env)
      end
    end
    class App < Sinatra::Base
      set :host_authorization, permitted_hosts: []
      use Early
      get("/users/:name") { make(50) && "" }
      get("/other") { "" }
    end
    %w[/users/ada /other /users/grace].each { Rack::MockRequest.new(App).get(_1).ok? or abort }
    KEPT.shift
    KEPT.pop
  `);
  expect(outcome.status, outcome.stderr).toBe(0);
  const rows = await unitRows(path.join(dir, 'run.heapline'), '--where', 'class=Made');
  expect(Object.keys(rows).sort()).toEqual(['GET /other', 'GET /users/:name', 'session']);
  expect(rows['GET /users/:name']).toMatchObject({ calls: 2, objects: 1710 });
  expect(rows['GET /users/:name'].retainedObjects).toBeLessThan(500);
  expect(rows['GET /other']).toMatchObject({ calls: 1, objects: 805, retainedObjects: 400 });
  expect(rows.session).toMatchObject({ calls: 3, objects: 15 });
});

test.for([
  ['threads and workers', ['--workers', '2', '--preload'], {}],
  ['a fiber for each request', [], { PUMA_FIBER_PER_REQUEST: '1' }],
] as const)('requests stay apart under Puma with %s', async ([, options, env]) => {
  const dir = scratch({
    'config.ru': `${MADE}run ->(env) { env["PATH_INFO"].size.times { make(100); sleep 0.001 }; [200, {}, Enumerator.new { |out| make(1); out << "" }] }`,
    'drive.rb': `
      require "net/http"
      server = IO.popen(["puma", "--threads", "4", "--bind", "tcp://127.0.0.1:0", *ARGV])
      address = server.each_line.lazy.filter_map { _1[%r{http://127[0-9.:]+}] }.first
      %w[/a /bbb /a /bbb].map { |path| Thread.new { 10.times { Net::HTTP.get(URI(address + path)) } } }.each(&:join)
      Process.kill(:TERM, server.pid)
      server.read`,
  });
  const { status, stderr } = await heapline(['run', '--', 'ruby', 'drive.rb', ...options], { cwd: dir, env });
  expect(status, stderr).toBe(0);
  expect(await summary(path.join(dir, 'profile.heapline'))).toEqual({
    'GET /a': ['request', 20, 4020],
    'GET /bbb': ['request', 20, 8020],
  });
});

test('jobs and GraphQL operations are units', async () => {
  const units = await unitsOf(`
    require "logger"
    require "active_job"
    require "graphql"
    require "resque"
    require "sidekiq"
    require "sidekiq/processor"
    require "sidekiq/testing"
    ActiveJob::Base.logger = Logger.new(nil)
    Sidekiq::Testing.inline!
    module Mail
      class DigestJob < ActiveJob::Base
        before_perform { make(1) }
        def perform = make(10)
      end
    end
    class Plain
      include Sidekiq::Job
      def perform(count) = make(count)
    end
    2.times { Mail::DigestJob.perform_now }
    Plain.perform_async(300)
    Sidekiq::Processor.allocate.send(:execute_job, Plain.new, [4000])

    class Query < GraphQL::Schema::Object
      field :size, Integer
      def size = make(7).size
    end
    class Schema < GraphQL::Schema
      query Query
      use GraphQL::Dataloader
    end
    ["query Sizes { size }", "query Sizes { a: size b: size }", "{ size }"].each { Schema.execute(_1) }

    class NextQuery < GraphQL::Schema::Object
      field :size, Integer, resolve_static: true
      def self.size(_context) = make(9).size
    end
    class NextSchema < GraphQL::Schema
      query NextQuery
      use GraphQL::Execution::Next
    end
    NextSchema.execute_next("query Newer { size }")["data"] == { "size" => 9 } or abort

    class Archive
      @queue = :files
      def self.perform(count) = make(count)
    end
    Resque::Job.new(:files, "class" => "Archive", "args" => [50]).perform
    Resque::Job.new(:inline, "class" => Archive, "args" => [600]).perform
  `);
  expect(units).toEqual({
    'Mail::DigestJob': ['job', 2, 22],
    Plain: ['job', 2, 4300],
    Archive: ['job', 2, 650],
    Newer: ['graphql', 1, 9],
    Sizes: ['graphql', 2, 21],
    '(anonymous query: size)': ['graphql', 1, 7],
  });
});

test('tests and tasks are units, and a launcher that loads its program leaves it work', async () => {
  const dir = scratch({
    'made.rb': MADE,
    Gemfile: 'source "https://rubygems.org"\ngem "minitest"\ngem "rake"\ngem "rspec"\n',
    Rakefile: `require_relative "made"; make(9000)
      task(:prepare) { make(3) }
      namespace(:data) { task(import: :prepare) { make(20) } }`,
    'cart_spec.rb': `require_relative "made"; make(9000)
      RSpec.describe("Cart") { before { make(1) }; it("adds") { make(50) }; specify { make(70) } }`,
    'cart_test.rb': `require_relative "made"; require "minitest/autorun"
      class CartTest < Minitest::Test
        def setup = make(1)
        def test_adds = make(600)
      end`,
  });
  const script = 'bundle exec rake data:import && bundle exec rspec cart_spec.rb && ruby cart_test.rb';
  const { status, stderr } = await heapline(['run', '--', 'sh', '-c', script], { cwd: dir });
  expect(status, stderr).toBe(0);
  const profile = path.join(dir, 'profile.heapline');
  expect(await summary(profile)).toEqual({
    prepare: ['task', 1, 3],
    'data:import': ['task', 1, 20],
    'Cart adds': ['test', 1, 51],
    'Cart (line 2)': ['test', 1, 71],
    'CartTest#test_adds': ['test', 1, 601],
    '(none)': [null, null, 18_000],
  });
  const phases = await reportRows(profile, '--by', 'phase', '--where', 'class=Made');
  expect(phases.map(({ phase, objects }) => [phase, objects])).toEqual([
    ['loading', 18_000],
    ['work', 746],
  ]);
});

test('every shape of app gets its units', async () => {
  const units = await unitsOf(`
    require "forwardable"
    require "grape"
    require "rack"
    def respond(count) = make(count) && [200, {}, []]
    class First; def self.call(_env) = respond(1); end
    class Second; def self.call(_env) = respond(2); end
    class Inner; def call(_env) = respond(3); end
    class Splat; def call(*arguments) = Inner.new.call(*arguments); end
    class Dots; def call(...) = Inner.new.call(...); end
    class Defined; define_method(:call) { |_env| respond(4) }; end
    class Delegated; extend Forwardable; def_delegator :@app, :call; def initialize = @app = Inner.new; end
    class Api < Grape::API
      get("/buses/:number") { make(6) && "" }
    end
    def by_method(_env) = respond(5)
    {
      first: First, second: Second, splat: Splat.new, dots: Dots.new, defined: Defined.new, delegated: Delegated.new,
      method: method(:by_method), "buses/5": Api
    }.each { |path, app| 2.times { Rack::MockRequest.new(app).get("/#{path}").ok? or abort path.to_s } }
  `);
  const objects = { first: 1, second: 2, splat: 3, dots: 3, defined: 4, delegated: 3, method: 5 };
  expect(units).toEqual({
    ...Object.fromEntries(Object.entries(objects).map(([name, count]) => [`GET /${name}`, ['request', 2, 2 * count]])),
    'GET /buses/:number': ['request', 2, 12],
  });
});

test('a body counts for its request in whichever fiber it is read', async () => {
  const units = await unitsOf(`
    require "rack"
    class Unclosed; def each = make(10) && yield("a"); end
    class Closed < Unclosed; def each = super; def close = make(100); end
    app = Rack::Builder.app { run ->(env) { [200, {}, Object.const_get(env["PATH_INFO"][1..].capitalize).new] } }
    bodies = %w[/unclosed /closed].map { |path| Fiber.new { Fiber.yield app.call(Rack::MockRequest.env_for(path))[2] } }
    bodies.map(&:resume).each do |body|
      Thread.new { body.each { } }.join
      make(1000)
      body.close if body.respond_to?(:close)
    end
  `);
  expect(units).toEqual({
    'GET /unclosed': ['request', 1, 10],
    'GET /closed': ['request', 1, 110],
    '(none)': [null, null, 2000],
  });
});

const hasFalcon = atLeast(DEFAULT_RUBY, '3.3');
if (!hasFalcon) console.warn(`SKIPPED on Ruby ${DEFAULT_RUBY.version}: the test of Falcon needs 3.3 or later.`);

test.runIf(hasFalcon)('a streamed body counts for its request under Falcon', async () => {
  const units = await unitsOf(`
    require "falcon"
    require "async/http/client"
    require "async/http/endpoint"
    require "io/endpoint/host_endpoint"
    class Parts; def each = 2.times { make(50) && yield("part") }; end
    BODIES = {
      "/each" => -> { Parts.new },
      "/proc" => -> { proc { |out| make(200); out.write("part"); out.close } },
      "/enumerator" => -> { Enumerator.new { |out| make(300); out << "part" } },
      "/proxy" => -> { Rack::BodyProxy.new(Parts.new) { make(400) } }
    }
    app = ->(env) { make(1) && [200, {}, BODIES.fetch(env["PATH_INFO"]).call] }
    [Async::HTTP::Protocol::HTTP1, Async::HTTP::Protocol::HTTP2].each do |protocol|
      Sync do |task|
        bound = IO::Endpoint.tcp("127.0.0.1", 0).bound
        Falcon::Server.new(Falcon::Server.middleware(app, cache: false), bound, protocol:, scheme: "http").run
        address = "http://127.0.0.1:#{bound.sockets.first.to_io.local_address.ip_port}"
        client = Async::HTTP::Client.new(Async::HTTP::Endpoint.parse(address, protocol:))
        BODIES.keys.map { |path| task.async { 3.times { client.get(path).read.include?("part") or abort } } }.each(&:wait)
        client.close
      ensure
        task.children&.each(&:stop)
      end
    end
  `);
  expect(units).toEqual({
    'GET /each': ['request', 6, 606],
    'GET /proc': ['request', 6, 1206],
    'GET /enumerator': ['request', 6, 1806],
    'GET /proxy': ['request', 6, 3006],
  });
});
