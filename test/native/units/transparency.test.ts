// Needs gems.
// A program does the same under the tracker as alone.
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readProfile } from '../../../server/model/profile/file';
import { heapline, run } from '../../support/cli';
import { copyRailsExample } from '../../support/rails-example';
import { scratch } from '../../support/scratch';

/** Runs a command both ways, and returns what both printed. */
async function expectSameOutput(dir: string, ...command: string[]) {
  const plain = await run(command[0], command.slice(1), { cwd: dir });
  expect(plain.status, plain.stdout + plain.stderr).toBe(0);
  const profiled = await heapline(['run', '--', ...command], { cwd: dir });
  expect(profiled.stdout, profiled.stderr).toBe(plain.stdout);
  expect(profiled.status).toBe(0);
  return { stdout: plain.stdout, profile: await readProfile(path.join(dir, 'profile.heapline')) };
}

const expectSameScript = (source: string, files = {}) =>
  expectSameOutput(scratch({ 'main.rb': source, ...files }), 'ruby', 'main.rb');

/**
 * Counts every message to the app's classes and their instances, inherited methods too, and lists what was loaded. A
 * TracePoint would not do: Ruby fires no event for code that runs inside another TracePoint, as a probe does.
 */
const COUNT_MESSAGES = `
COUNTS = Hash.new(0)
# These look at their caller's frame, or Ruby or Rails minds when they are redefined.
UNWRAPPED = %i[binding block_given? local_variables eval require_relative lambda proc caller caller_locations __method__
  __dir__ instance_eval class_eval module_eval private public protected raise object_id __id__ __send__ initialize
  default_scope]
def count_messages_to(target, label)
  names = target.instance_methods + target.private_instance_methods - UNWRAPPED
  target.prepend(Module.new do
    names.each do |name|
      key = "#{label}#{name}"
      define_method(name) { |*arguments, &block| COUNTS[key] += 1; super(*arguments, &block) }
      ruby2_keywords name
      private name if target.private_method_defined?(name)
    end
  end)
end
# The app's other classes are left to be autoloaded.
%w[Author Book AuthorsController BooksController ReminderJob].each do |name|
  klass = name.constantize
  klass.try(:define_attribute_methods)
  count_messages_to(klass, "#{name}#")
  count_messages_to(klass.singleton_class, "#{name}.")
end
loaded_before = $LOADED_FEATURES.dup
browser = Rack::MockRequest.new(Rails.application)
%w[/books /books/7 /authors /].each { |path| browser.get(path, "HTTP_HOST" => "localhost").ok? or abort path }
ReminderJob.perform_now
Author.includes(:books).each { |author| author.books.to_a }
puts COUNTS.sort.map { |key, count| "#{key} #{count}" }
puts $LOADED_FEATURES - loaded_before
puts "#{loaded_before.grep_v(%r{/heapline(-boot-\\w+\\.rb|\\.so|\\.bundle|/api/entry_points\\.rb)\\z}).size} files before"
`;

test('a Rails app runs the same methods of its own, and loads the same files', async () => {
  const dir = copyRailsExample();
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  writeFileSync(path.join(dir, 'count.rb'), COUNT_MESSAGES);
  // The first boot makes the database.
  await run('bin/rails', ['runner', '1'], { cwd: dir });
  const { stdout, profile } = await expectSameOutput(dir, 'bin/rails', 'runner', 'count.rb');
  expect(stdout).toMatch(/^Book#author \d+$/m);
  expect(stdout).toMatch(/^Book\.name \d+$/m);
  expect(stdout).toContain('app/models/loan.rb');
  expect(profile.warnings).toEqual([]);
  const types = new Set(profile.events!.map(({ event }) => event.type));
  expect([...types].sort()).toEqual([
    'association',
    'cached-query',
    'callbacks',
    'held',
    'link',
    'load',
    'model',
    'query',
    'query-time',
    'reader',
    'reuse',
  ]);
});

test('a model behind a `through` is autoloaded by the program, with its coverage', async () => {
  const { stdout } = await expectSameScript(
    `require "coverage"
     require "logger"
     require "active_record"
     require "zeitwerk"
     Zeitwerk::Loader.new.tap { |loader| loader.push_dir("models") }.setup
     ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
     ActiveRecord::Base.lease_connection.raw_connection.execute_batch <<~SQL
       create table posts(id integer primary key); insert into posts values(1);
       create table tags(id integer primary key);
       create table taggings(id integer primary key, post_id integer, tag_id integer);
     SQL
     class Tagging < ActiveRecord::Base; belongs_to :tag; end
     class Post < ActiveRecord::Base; has_many :taggings; has_many :tags, through: :taggings; end
     Coverage.start
     Post.first.tags.to_a
     p Tag::Slug, Coverage.result[File.realpath("models/tag.rb")]`,
    {
      'models/tag.rb': 'class Tag < ActiveRecord::Base\n  LIMIT = 3\nend\n',
      'models/tag/slug.rb': 'module Tag::Slug; end',
    },
  );
  expect(stdout).toBe('Tag::Slug\n[1, 1, nil]\n');
});

test("no probe runs a helper, a Hash's own methods, or those of a job, a test or a task", async () => {
  const { stdout, profile } = await expectSameScript(`
    require "grape"
    require "minitest"
    require "rack"
    require "rake"
    module Loud
      %i[name class hash route actions metadata source_location instance_method method [] fetch key?].each do |name|
        define_method(name) { |*arguments, &block| puts name; super(*arguments, &block) }
      end
    end
    class Api < Grape::API
      helpers { def route = puts("helper") }
      get("/bus") { route }
    end
    Rack::MockRequest.new(Api).get("/bus")
    Rack::Builder.app { run ->(_env) { [200, {}, []] } }.call(Rack::MockRequest.env_for("/").extend(Loud))
    Rake::Task.define_task(:loud, &proc {}.extend(Loud)).extend(Loud).invoke
    class LoudTest < Minitest::Test; include Loud; extend Loud; def test_it = nil; end
    LoudTest.new(:test_it).run
  `);
  expect(stdout.match(/helper/g)).toHaveLength(1);
  expect(profile.units!.map(({ name }) => name).sort()).toEqual(['GET /', 'GET /bus', 'LoudTest#test_it', 'loud']);
});

test('examples may have any bytes in their names', async () => {
  const { stdout, profile } = await expectSameScript(String.raw`
    require "rspec/core"
    require "stringio"
    RSpec.describe("Parser") { it("rejects \xFF") { }; it("goes on") { } }
    p RSpec::Core::Runner.run([], $stderr, StringIO.new), RSpec.world.reporter.examples.size
  `);
  expect(stdout).toBe('0\n2\n');
  expect(profile.units!.map(({ name }) => name).sort()).toEqual(['Parser goes on', 'Parser rejects ÿ']);
});

test('an exception that is sent to a thread always arrives', async () => {
  // A signal handler raises at whatever point the main thread has reached, which is mostly within the probes here.
  const { stdout, profile } = await expectSameScript(`
    require "rack"
    class App; def call(_env) = [200, {}, []]; end
    app = Rack::Builder.app { run App.new }
    env = Rack::MockRequest.env_for("/")
    sent = false
    error = nil
    trap(:USR1) { sent = true; raise error }
    lost = ([ArgumentError, KeyError, NameError, TypeError] * 15).count do |klass|
      sent, error = false, klass
      spawn("kill", "-USR1", Process.pid.to_s)
      app.call(env) until sent
      true
    rescue klass
      false
    end
    p lost
  `);
  expect(stdout).toBe('0\n');
  expect(profile.units![0].calls).toBeGreaterThan(0);
});

test("Coverage has none of Heapline's files, even if it starts first", async () => {
  const dir = scratch({
    'cover.rb': 'require "coverage"; Coverage.start',
    'main.rb': 'require "rack"; Rack::Builder; puts Coverage.result.keys.sort',
  });
  const { stdout } = await expectSameOutput(dir, 'ruby', '-r./cover.rb', 'main.rb');
  expect(stdout).toContain('rack/builder.rb');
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
