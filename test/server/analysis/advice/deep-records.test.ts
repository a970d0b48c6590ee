// Needs gems.
// A deeper look at Active Record: what was loaded and never used, repeated queries, and methods that query.
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { adviceIn, applyFixes, cliIn, lineWith } from '../../../support/advice';
import { unitRows } from '../../../support/units';

const MAIN = `# frozen_string_literal: true
require "logger"
require "active_record"
ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
ActiveRecord::Base.logger = Logger.new(File::NULL)
ActiveRecord::Base.lease_connection.then do |database|
  database.create_table(:authors) { _1.string :name; _1.integer :visits, default: 0 }
  database.create_table(:posts) { _1.references :author; _1.string :title; _1.text :body; _1.text :draft }
  database.create_table(:notes) { _1.references :post; _1.references :author }
end
class Author < ActiveRecord::Base; end
class Note < ActiveRecord::Base
  belongs_to :author
end
class Post < ActiveRecord::Base
  belongs_to :author
  has_many :notes
  has_many :commenters, through: :notes, source: :author
  def byline = Array.new(30) { "#{author.name} #{_1}" }.join
end
Author.insert_all((1..60).map { { name: "a#{_1}" } })
Post.insert_all((1..60).map { { author_id: _1, title: "t", body: "b" * 9000, draft: "d" * 4000 } })
Note.insert_all((1..120).map { { post_id: (_1 % 60) + 1, author_id: 1 } })

def author_count = Author.where("id > 3").count
def visit = Author.where(id: 1).update_all(name: "a1")
def sneaky = Author.lease_connection.select_value("UPDATE authors SET visits = 0 WHERE id = 2 RETURNING 1")
def second = Author.find(2)
def third = Author.find(3)

UNITS = {
  titles: -> { Post.order(:id).map { _1.title + _1.draft[0] } },
  bodies: -> { Post.order(id: :desc).map { _1.attributes.size } },
  idle: -> { Post.select(:id, :author_id).preload(:author, :notes).map { _1.author.name } },
  through: -> { Post.select(:id).preload(:commenters).map { _1.commenters.size } },
  same_row: -> { (1..40).map { Post.select(:id, :author_id).find(1).author.name } },
  other_rows: -> { (1..40).map { |id| Author.find(id).name } },
  equal_records: -> { Post.select(:id, :author_id).where(id: 1).then { |one| Array.new(30) { one.dup.first.byline } } },
  statements: -> { Array.new(30) { [author_count, visit, sneaky] } },
  changed_rows: -> { Array.new(30) { |n| Author.where(id: 2).update_all(visits: n); second.visits } },
  changed_records: -> { Array.new(30) { third.tap { _1.visits += 1 }.visits } }
}
2.times { UNITS.each { |name, work| Heapline.unit(name, &work) } }
# Another call path must not change the queries per call.
UNITS.each { |name, work| Heapline.unit(name, &work) }
`;

let root: string, found: Awaited<ReturnType<typeof adviceIn>>;

const on = (text: string, rule: string) =>
  found.advice.filter((it) => it.line === lineWith(MAIN, text) && it.rule === rule);
const record = () => cliIn(root, 'run', '--deep', '--', 'ruby', 'main.rb');

beforeAll(async () => {
  root = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')));
  writeFileSync(path.join(root, 'main.rb'), MAIN);
  await record();
  found = await adviceIn(root);
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test('a large column that nothing read is named, and those that were read are not', () => {
  expect(found.advice.filter(({ rule }) => rule === 'unused-column')).toMatchObject([
    { line: lineWith(MAIN, 'titles:'), message: expect.stringContaining("Post's column `body` is loaded here") },
  ]);
  expect(on('titles:', 'unused-column')[0].bytesPerCall! / (60 * 9000)).toBeCloseTo(1, 1);
});

test('the same row fetched again is a repeat, and its associations have the same cause', () => {
  const repeats = on('same_row:', 'repeated-query');
  expect(repeats.map(({ message }) => /^`(.*?)`/.exec(message)![1]).sort()).toEqual(['Post#author', 'find']);
  expect(on('same_row:', 'n-plus-one')).toEqual([]);
  const { entries } = found.toDo.find(({ unit }) => unit === 'same_row')!;
  expect(entries).toHaveLength(1);
  expect(found.advice[entries[0].advice[0]].message).toMatch(/^`find` on Post runs 40 .* 39 of them fetch what/);
  expect([on('other_rows:', 'n-plus-one').length, on('other_rows:', 'repeated-query').length]).toEqual([1, 0]);
});

test('records are equal by class and id, and a SELECT is no effect, even one that is logged', () => {
  expect(on('def byline', 'repeated-call')).toMatchObject([{ calls: 30, distinct: 1 }]);
  expect(on('def author_count', 'repeated-call')).toHaveLength(1);
});

test.for(['visit', 'sneaky', 'second', 'third'])('`%s` writes, or its record differs or is changed', (name) => {
  expect(on(`def ${name} `, 'repeated-call')).toEqual([]);
});

test('a preload that nothing read can be taken out, and saves what was promised', async () => {
  const unused = found.advice.filter(({ rule }) => rule === 'unused-preload');
  expect(unused).toMatchObject([
    { line: lineWith(MAIN, 'idle:'), message: expect.stringMatching(/^`Post#notes` is preloaded/) },
  ]);
  const objects = async () => (await unitRows(path.join(root, 'profile.heapline'))).idle.medianObjects as number;
  const before = await objects();
  applyFixes(root, unused);
  expect(readFileSync(path.join(root, 'main.rb'), 'utf8')).toContain('.preload(:author).map');
  await record();
  const ratio = (before - (await objects())) / unused[0].objectsPerCall!;
  expect(ratio).toBeGreaterThan(0.9);
  expect(ratio).toBeLessThan(1.25);
});
