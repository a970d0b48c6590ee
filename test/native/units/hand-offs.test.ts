// Needs gems.
// Work that a call hands to another thread or fiber.
import { expect, test } from 'vitest';
import { atLeast, DEFAULT_RUBY } from '../../support/rubies';
import { madeBy, profileMade, summaryOf, unitsOf } from './made';

/** A gem by its path. No line of the program is on the stack of what it starts. */
const LIBRARY = {
  'gems/maker-1.0/lib/maker.rb': `
    module Maker
      def self.make(count) = count.times { Made.new }
      def self.in_thread(count) = Thread.new { make(count) }.join
      def self.in_fibers(count) = Fiber.new { Fiber.new { make(count) }.resume }.resume
      def self.each_batch = loop { yield make(1000) }
      def self.in_pool(pool, count) = Concurrent::Future.execute(executor: pool) { make(count) }.wait
    end`,
};

test('work in a thread or a fiber that a library starts is charged to the own line that led to it', async () => {
  const { profile } = await profileMade(
    `require "concurrent"; require "./gems/maker-1.0/lib/maker"
     Maker.in_thread(1)
     Maker.in_fibers(20)
     Heapline.unit("a") { Maker.in_fibers(300) }
     Maker.to_enum(:each_batch).next
     pool = Concurrent::FixedThreadPool.new(1)
     Maker.in_pool(pool, 50_000)
     Heapline.unit("b") { Maker.in_pool(pool, 600_000) }
     Thread.new do
       Maker.make(7)
     end.join`,
    { files: LIBRARY },
  );
  expect(madeBy(profile, 'unit', 'line').map(({ unit, file, line, objects }) => [unit, file, line, objects])).toEqual([
    ['b', 'main.rb', 9, 600_000],
    ['(none)', 'main.rb', 8, 50_000],
    ['(none)', 'main.rb', 6, 1000],
    ['a', 'main.rb', 5, 300],
    ['(none)', 'main.rb', 4, 20],
    ['(none)', 'main.rb', 11, 7],
    ['(none)', 'main.rb', 3, 1],
  ]);
});

test('a Live action and an async query belong to their request, and an async job to itself', async () => {
  const { profile } = await profileMade(`
    require "logger"
    require "rails"
    %w[action_controller active_job active_record].each { |part| require "#{part}/railtie" }
    ENV["DATABASE_URL"] = "sqlite3:#{Dir.pwd}/db"
    class App < Rails::Application
      config.root = Dir.pwd
      config.eager_load = config.enable_reloading = false
      config.secret_key_base = "secret"
      config.logger = Logger.new(nil)
      config.hosts.clear
      config.active_job.queue_adapter = :async
      config.active_record.async_query_executor = :global_thread_pool
    end
    App.initialize!
    ActiveRecord::Base.lease_connection.create_table(:books)
    class Book < ActiveRecord::Base; end
    Book.first
    DONE = Queue.new
    class HeavyJob < ActiveJob::Base
      def perform = make(5000) && DONE << true
    end
    class LiveController < ActionController::Base
      include ActionController::Live
      def show = make(100) && Book.count && response.stream.tap { |out| out.write("text") }.close
    end
    class PagesController < ActionController::Base
      def later
        books = Book.all.load_async
        Thread.pass while books.instance_variable_get(:@future_result).pending?
        make(20) && render(plain: books.size)
      end

      def enqueue = make(3) && HeavyJob.perform_later && DONE.pop && head(:ok)
    end
    App.routes.draw { { live: "live#show", later: "pages#later", enqueue: "pages#enqueue" }.each { |path, to| get path, to: } }
    %w[/live /later /enqueue].each { |path| 4.times { Rack::MockRequest.new(App).get(path).ok? or abort path } }
    ActiveJob::Base.queue_adapter.shutdown
  `);
  expect(summaryOf(profile)).toEqual({
    'LiveController#show': ['request', 4, 400],
    'PagesController#later': ['request', 4, 80],
    'PagesController#enqueue': ['request', 4, 12],
    HeavyJob: ['job', 4, 20_000],
  });
  const queries = Object.fromEntries(profile.units!.map(({ name, queries }) => [name, queries]));
  expect(queries).toMatchObject({ 'LiveController#show': 4, 'PagesController#later': 4 });
});

const canTraceQueues = atLeast(DEFAULT_RUBY, '3.2');
if (!canTraceQueues) console.warn(`SKIPPED on Ruby ${DEFAULT_RUBY.version}: a Queue can be followed from 3.2.`);

test.runIf(canTraceQueues)("a program's own pool works for the call that made each item", async () => {
  const units = await unitsOf(`
    tasks, results = Queue.new, Queue.new
    Heapline.unit("starts") do
      Thread.new { loop { results << make(tasks.pop.first) } }
      tasks << [1]
      results.pop
      Thread.new do
        Heapline.unit("other") { tasks << [20] && results.pop && make(300) }
      end.join
    end
    Heapline.unit("later") { tasks << [4000] && results.pop }
    tasks << [50_000] && results.pop
  `);
  expect(units).toEqual({
    starts: ['custom', 1, 321],
    other: ['custom', 1, 320],
    later: ['custom', 1, 4000],
    '(none)': [null, null, 50_000],
  });
});
