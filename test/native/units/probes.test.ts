// Needs gems.
import path from 'node:path';
import { expect, test } from 'vitest';
import { heapline, run } from '../../support/cli';
import { profileRuby } from '../../support/profile-ruby';
import { scratch } from '../../support/scratch';
import { reportRows, unitRows } from '../../support/units';

/** Each unit's kind, calls and objects of the class Made. */
async function summary(profile: string) {
  const rows = await reportRows(profile, '--by', 'unit', '--where', 'class=Made');
  return Object.fromEntries(rows.map(({ unit, unitKind, calls, objects }) => [unit, [unitKind, calls, objects]]));
}

const MADE = 'class Made; end\ndef make(count) = Array.new(count) { Made.new }\n';

async function unitsOf(source: string, files: Record<string, string> = {}) {
  const { dir, outcome } = await profileRuby(MADE + source, { files });
  expect(outcome.status, outcome.stdout + outcome.stderr).toBe(0);
  return summary(path.join(dir, 'run.heapline'));
}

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
  `);
  expect(units).toEqual({
    'Mail::DigestJob': ['job', 2, 22],
    Plain: ['job', 2, 4300],
    Sizes: ['graphql', 2, 21],
    '(anonymous query)': ['graphql', 1, 7],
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

test('the program has the same backtraces and ancestors as without the tracker', async () => {
  const dir = scratch({
    'main.rb': `
      require "minitest"
      require "rack"
      require "rake"
      Rack::MockRequest.new(->(_env) { puts caller; [200, {}, []] }).get("/")
      Rake::Task.define_task(:a) { puts caller }.invoke
      Class.new(Minitest::Test) { def test_it = puts(caller) }.new(:test_it).run
      p [Minitest::Test, Rake::Task, Rack::MockRequest].map(&:ancestors)`,
  });
  const plain = await run('ruby', ['main.rb'], { cwd: dir });
  expect(plain.stdout).toContain('mock_request.rb');
  expect((await heapline(['run', '--', 'ruby', 'main.rb'], { cwd: dir })).stdout).toBe(plain.stdout);
});
