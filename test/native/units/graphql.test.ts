// Needs gems.
// GraphQL by operation and by field, and the time that calls and queries take.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cliIn, lineWith } from '../../support/advice';
import { startServer } from '../../support/lsp';
import { reportRows, unitRows } from '../../support/units';

const MAIN = `require "logger"
require "active_record"
require "graphql"
ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: "test.sqlite3")
ActiveRecord::Base.lease_connection.then do |database|
  database.create_table(:authors) { _1.string :name }
  database.create_table(:posts) { _1.references :author }
end
class Author < ActiveRecord::Base; end
class Post < ActiveRecord::Base
  belongs_to :author
end
Author.insert_all((1..20).map { { name: "a" } })
Post.insert_all((1..20).map { { author_id: _1 } })
class Made; end
def cpu_seconds = Process.clock_gettime(Process::CLOCK_THREAD_CPUTIME_ID)
def make(count) = count.times { Made.new }

class Batch < GraphQL::Dataloader::Source
  def fetch(keys) = keys.each { make(5) }
end
class Later
  def value = make(3)
end
class BaseField < GraphQL::Schema::Field
  def initialize(**options, &block) = super
end
class BaseType < GraphQL::Schema::Object
  field_class BaseField
end
class AuthorType < BaseType
  field :name, String
end
class PostType < BaseType
  field :author, AuthorType
  field :batched_id, Integer
  field :lazy_size, Integer
  def batched_id = dataloader.with(Batch).load(object.id)
  def lazy_size = Later.new
  graphql_name "Article"
end
class QueryType < BaseType
  field :posts, [PostType]
  field :small, Integer
  field :large, Integer
  def posts = Post.order(:id).to_a
  def small = 1
  def large = make(5000).tap { sleep 0.05 }
end
class Schema < GraphQL::Schema
  query QueryType
  use GraphQL::Dataloader
  lazy_resolve Later, :value
end

# The fields are defined in one process, and resolved in another.
Process.wait(fork do
  3.times do
    Schema.execute("query Posts { posts { author { name } batchedId lazySize } }")
    Schema.multiplex([{ query: "query Small { small }" }, { query: "query Large { large }" }])
    Schema.execute("{ small }")
    Schema.execute("{ large small a: small b: small }")
    Heapline.unit("waits") { sleep 0.05 }
    Heapline.unit("collects") { GC.start }
    Heapline.unit("shares a thread") do
      Thread.new { start = cpu_seconds; nil until cpu_seconds > start + 0.03 }.join
    end
  end
end)
`;

let root: string, profile: string;

beforeAll(async () => {
  root = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')));
  profile = path.join(root, 'profile.heapline');
  writeFileSync(path.join(root, 'main.rb'), MAIN);
  await cliIn(root, 'run', '--', 'ruby', 'main.rb');
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test('each operation of a multiplex has its own objects, and unnamed ones are told apart', async () => {
  const units = await unitRows(profile, '--where', 'class=Made');
  expect(Object.fromEntries(Object.values(units).map((it) => [it.unit, it.objectsPerCall]))).toEqual({
    '(multiplex)': 5000,
    Large: 5000,
    '(anonymous query: large, small, small, ...)': 5000,
    Posts: 160,
  });
  expect(Object.keys(await unitRows(profile))).toEqual(expect.arrayContaining(['Small', '(anonymous query: small)']));
});

test('a field has what it resolves later, through Dataloader or lazily', async () => {
  const rows = await reportRows(profile, '--by', 'field', '--where', 'class=Made');
  expect(Object.fromEntries(rows.map((it) => [it.field, it.objects]))).toEqual({
    'Query.large': 6 * 5000,
    'Article.batchedId': 3 * 100,
    'Article.lazySize': 3 * 60,
  });
});

test('a field with a default resolver has its resolutions, its queries and its line', async () => {
  const rows = await reportRows(profile, '--by', 'field');
  expect(rows.find(({ field }) => field === 'Article.author')).toMatchObject({
    ...{ resolutions: 60, queries: 60, file: 'main.rb', line: lineWith(MAIN, 'field :author') },
    operations: [{ unit: 'Posts', resolutionsPerCall: 20, queriesPerCall: 20 }],
  });
  const text = await cliIn(root, 'report', profile, '--by', 'field');
  expect(text).toMatch(/ 20 +[\d.]+ kB +[\d,]+ +20 +\S+ ms +Article\.author +Posts +main\.rb:\d+$/m);
  expect(text).toMatch(/ 3 .* Query\.small +\(anonymous query: large/);
});

test('the editor has that above the field, and the time of its queries in the hover of a line', async () => {
  const server = await startServer(root);
  await server.show('profile.heapline');
  const line = lineWith(MAIN, 'field :author') - 1;
  const lenses = (await server.codeLenses('main.rb')).filter(({ range }) => range.start.line === line);
  expect(lenses.map(({ command }) => command!.title)).toEqual([
    expect.stringMatching(/^Posts: 20 resolutions · [\d,]+ objects · 20 queries$/),
  ]);
  expect(await server.hover('main.rb', lineWith(MAIN, 'def posts') - 1)).toMatch(/3 queries · \S+ ms in the database/);
});

// A busy machine can only make a call slower, so these are lower bounds and relations.
test('a call has its elapsed, CPU, GC and database time', async () => {
  const units = (await unitRows(profile)) as Record<string, Record<string, number>>;
  expect(units.waits.msPerCall).toBeGreaterThanOrEqual(50);
  expect(units.waits.cpuMsPerCall).toBeLessThan(units.waits.msPerCall - 40);
  expect(units.waits.queryMsPerCall).toBe(0);
  expect(units['shares a thread'].cpuMsPerCall).toBeGreaterThan(29);
  expect(units.collects.gcMsPerCall).toBeGreaterThan(0);
  expect(units.collects.gcMsPerCall).toBeLessThanOrEqual(units.collects.msPerCall);
  expect(units.Posts.queryMsPerCall).toBeGreaterThan(0);
  expect(units.Posts.queryMsPerCall).toBeLessThan(units.Posts.msPerCall);
  expect(units.Large.msPerCall).toBeGreaterThanOrEqual(50);
  expect(units.Small.msPerCall).toBeLessThan(units['(multiplex)'].msPerCall - 49);
  expect(await cliIn(root, 'report', profile, '--by', 'unit')).toMatch(
    /Time\/call +CPU +GC +Database +Unit\n[^]*Times include the tracker's own work/,
  );
});

test('a line that queries has its time in the database', async () => {
  const rows = await reportRows(profile, '--by', 'line');
  const row = rows.find(({ line }) => line === lineWith(MAIN, 'def posts'))!;
  expect(row.queries).toBe(3);
  expect(row.queryMs).toBeGreaterThan(0);
});
