// Needs gems.
// Advice on N+1s that several pages or operations share, or that a cache hides.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { DiagnosticSeverity, PublishDiagnosticsNotification } from 'vscode-languageserver-protocol';
import type { adviceRecord } from '../../../../server/analysis/advice/wording';
import { heapline } from '../../../support/cli';
import { startServer } from '../../../support/lsp';

const MAIN = `require "logger"
require "active_record"
require "action_controller"
require "action_view"
require "graphql"
require "rack/mock"
ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
ActiveRecord::Base.lease_connection.then do |database|
  database.create_table(:authors) { _1.string :name }
  database.create_table(:posts) { _1.references :author; _1.timestamps }
  database.create_table(:notes) { _1.references :post }
end
class Author < ActiveRecord::Base; end
class Note < ActiveRecord::Base; end
class Post < ActiveRecord::Base
  belongs_to :author
  has_many :notes
end
Author.insert_all((1..10).map { { name: "a" } })
Post.insert_all((1..60).map { { author_id: (_1 % 10) + 1 } })
Note.insert_all((1..60).map { { post_id: _1 } })

class PagesController < ActionController::Base
  prepend_view_path __dir__
  self.cache_store = ActiveSupport::Cache::MemoryStore.new
  before_action { self.perform_caching = action_name == "filled" }
  def one = @posts = Post.order(:id).to_a
  def two = @posts = Post.order(:id).to_a
  def plain = @posts = Post.order(:id).to_a
  def cached = @posts = Post.order(:id).to_a
  def fragment = @posts = Post.order(:id).to_a
  def filled = @posts = Post.order(:id).to_a
end
ActionView::PartialRenderer.collection_cache = PagesController.cache_store

class Waiting < GraphQL::Dataloader::Source
  def fetch(keys) = keys
end
class AuthorType < GraphQL::Schema::Object
  field :name, String
end
class NoteType < GraphQL::Schema::Object
  field :id, ID
end
class PostType < GraphQL::Schema::Object
  field :author, AuthorType
  field :notes, [NoteType]
  field :author_name, String
  def notes = object.notes
  def author_name = dataloader.with(Waiting).load(1) && object.author.name
end
class QueryType < GraphQL::Schema::Object
  field :posts, [PostType]
  def posts = Post.order(:id)
end
class Schema < GraphQL::Schema
  query QueryType
  use GraphQL::Dataloader
end

3.times do |round|
  %w[one two plain cached fragment filled].each do |action|
    Rack::MockRequest.new(PagesController.action(action)).get("/")
  end
  Schema.execute("query Default { posts { author { name } } }")
  Schema.execute("query Lazy { posts { notes { id } } }")
  Schema.execute("query Method { posts { authorName } }")
  Heapline.unit("query cache") { Post.cache { Post.limit(round == 0 ? 60 : 40).each(&:author) } }
end
`;

const collection = (partial: string, more = '') =>
  `<%= render partial: "${partial}", collection: @posts, as: :post${more} %>`;

type Entry = ReturnType<typeof adviceRecord> & { line: number };

let root: string, all: Entry[], withheld: { line: number; message: string }[];

async function advise(...args: string[]) {
  const { stdout } = await heapline(['advise', 'profile.heapline', '--format', 'json', ...args], { cwd: root });
  return JSON.parse(stdout) as { advice: Entry[]; withheld: typeof withheld };
}

function of(unit: string): Entry {
  const found = all.filter((it) => it.unit === unit);
  expect(found).toHaveLength(1);
  return found[0];
}

const lineOf = (text: string) => MAIN.split('\n').findIndex((line) => line.includes(text)) + 1;

beforeAll(async () => {
  root = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')));
  mkdirSync(path.join(root, 'pages'));
  const files = {
    'main.rb': MAIN,
    'pages/_row.html.erb': '<%= post.notes.order(:id).to_a.size %>',
    'pages/_card.html.erb': '<%= post.author.name %>',
    'pages/one.html.erb': collection('row'),
    'pages/two.html.erb': collection('row'),
    'pages/plain.html.erb': collection('card'),
    'pages/cached.html.erb': collection('card', ', cached: true'),
    'pages/filled.html.erb': collection('card', ', cached: true'),
    'pages/fragment.html.erb':
      '<% @posts.each do |post| %><% cache post do %><%= post.author.name %><% end %><% end %>',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(root, name), text);
  const run = await heapline(['run', '--', 'ruby', 'main.rb'], { cwd: root });
  expect(run.status, run.stderr).toBe(0);
  ({ advice: all, withheld } = await advise());
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test("advice for a page names that page's loop, though the partial is shared", async () => {
  expect(of('PagesController#one').message).toContain('before the loop at pages/one.html.erb:1');
  const { advice } = await advise('--where', 'unit=PagesController#two');
  expect(advice).toMatchObject([{ message: expect.stringContaining('before the loop at pages/two.html.erb:1') }]);
});

test('a preload has a condition beneath a cache, even while caching is off', () => {
  expect(of('PagesController#plain')).toMatchObject({ fix: { title: 'Add preload(:author)' } });
  expect(of('PagesController#plain').condition).toBeUndefined();
  expect(of('PagesController#cached').condition).toContain('the cache around the loop mostly misses');
  expect(of('PagesController#fragment').condition).toContain('the cache around the loop mostly misses');
});

test('an N+1 that only filled a cache gets a reason in place of advice, in the editor as a hint', async () => {
  const [line, message] = [lineOf('def filled'), expect.stringContaining('only the first call paid')];
  expect(all.map((it) => it.line)).not.toContain(line);
  expect(withheld).toMatchObject([{ line, message }]);
  const server = await startServer(root, { decorations: false });
  await server.show('profile.heapline');
  const { diagnostics } = await server.waitFor(
    PublishDiagnosticsNotification.type,
    ({ uri }) => uri === server.uri('main.rb'),
  );
  expect(diagnostics.filter(({ range }) => range.start.line === line - 1)).toMatchObject([
    { severity: DiagnosticSeverity.Hint, message },
  ]);
});

test('the queries are those of a warm call, with how many the query cache answered', () => {
  expect(of('query cache').queries).toMatchObject({ times: 40, cached: 30 });
  expect(of('query cache').message).toContain('the query cache answers 30 of those queries');
  expect(of('PagesController#plain').queries).not.toHaveProperty('cached');
});

test.for([
  ['Default', 'Post.author', 'Lazy'],
  ['Lazy', 'Post.notes', 'Default and Method'],
  ['Method', 'Post.authorName', 'Lazy'],
])('under Dataloader, the operation %s is told its field and who else would pay', ([unit, field, others]) => {
  expect(of(unit)).toMatchObject({
    line: lineOf('def posts'),
    message: expect.stringContaining(`60 queries per call for the field \`${field}\``),
    condition: expect.stringContaining(`(${others} made little or no use of it`),
  });
});
