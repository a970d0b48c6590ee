// Advice from a deeper look at plain Ruby, and the list of what to do.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { TreeRequest } from '../../../../server/protocol/tree';
import { MARKED_METHODS } from '../../../native/deep/marked-methods';
import { adviceIn, applyFixes, cliIn, lineWith, type AdviceEntry } from '../../../support/advice';
import { startServer } from '../../../support/lsp';
import { scratch } from '../../../support/scratch';
import { reportRows, unitRows } from '../../../support/units';

const MAIN = `# frozen_string_literal: true
NUMBERS = (1..40).to_a.freeze
def badge(kind) = NUMBERS.map { "#{kind}#{_1}" }.join

class Listing
  def grouped?
    NUMBERS.map(&:to_s).include?("7")
  end

  def icon(name, size: 16)
    parts = NUMBERS.map { "#{name}-#{size}" }

    # All in one.
    parts.join
  end

  def price(currency)
    return "" unless currency

    NUMBERS.map { "#{currency}!" }.join
  end

  def toolbar
    button.upcase + NUMBERS.first(5).map(&:to_s).join
  end

  def button
    NUMBERS.map { "b#{_1}" }.join
  end

  def summary(tags)
    NUMBERS.map { "#{tags.size}." }.join
  end

  def cell(row) = NUMBERS.first(8).map { "#{row * _1}" }.join
  def footer(row) = icon(row.even? ? "a" : "b", size: 8)
end

def page
  listing = Listing.new
  tags = []
  Array.new(100) do |row|
    tags << row if row % 50 == 0
    [listing.grouped?, listing.footer(row), listing.price("€"), listing.toolbar, listing.summary(tags),
     listing.cell(row), badge(row % 4)].join
  end
end

def export = Array.new(3000) { |row| "#{row}," }

4.times do
  puts Heapline.unit("page") { page }.sum(&:sum)
  Heapline.unit("export") { export }
end
`;

let root: string, found: Awaited<ReturnType<typeof adviceIn>>;

const repeated = (name: string) =>
  found.advice.find((it) => it.rule === 'repeated-call' && it.line === lineWith(MAIN, `def ${name}`));

beforeAll(async () => {
  root = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')));
  writeFileSync(path.join(root, 'main.rb'), MAIN);
  await cliIn(root, 'run', '--deep', '--', 'ruby', 'main.rb');
  found = await adviceIn(root);
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test('it stands at the def, with the calls, the loop and the remedy that fits', () => {
  const loop = `main.rb:${lineWith(MAIN, 'Array.new(100)')}`;
  expect(repeated('grouped?')).toMatchObject({ calls: 100, distinct: 1, unit: 'page', objectsPerCall: 99 * 41 });
  expect(repeated('grouped?')!.message).toContain(`from the loop at ${loop}`);
  expect(repeated('grouped?')!.message).toContain(
    'Move the call out of the loop, or remember its result on the object',
  );
  expect(repeated('icon')).toMatchObject({ calls: 100, distinct: 2 });
  expect(repeated('icon')!.message).toContain(
    `from main.rb:${lineWith(MAIN, 'def footer')} within the loop at ${loop}`,
  );
  expect(repeated('icon')!.message).toContain('by their arguments, in a Hash on the object');
  expect(repeated('icon')!.condition).toContain('nothing that it reads changes');
});

test('there is no edit where the cache would outlive the unit, or where it is not simple', () => {
  const reasons = { badge: 'where the Hash lives', price: 'has a `return`', summary: 'an argument is changed' };
  for (const [name, reason] of Object.entries(reasons)) {
    expect(repeated(name)!.message).toContain(reason);
    expect(repeated(name)!.fix).toBeUndefined();
  }
  expect(repeated('badge')!.message).toContain('in a Hash that ends with the unit, and not in a class or a constant');
});

test('only the outermost repeat counts, and distinct calls get no advice', () => {
  expect(repeated('toolbar')!.objectsPerCall).toBeGreaterThan(99 * 41);
  expect([repeated('button'), repeated('cell'), repeated('footer')]).toEqual([undefined, undefined, undefined]);
});

test.for(['\n', '\r\n'])('the edits keep the output, and save what was promised (line ending %j)', async (ending) => {
  const dir = scratch({ 'main.rb': MAIN.replaceAll('\n', ending) });
  const record = () => cliIn(dir, 'run', '--deep', '--', 'ruby', 'main.rb');
  const objects = async () => (await unitRows(path.join(dir, 'profile.heapline'))).page.objectsPerCall as number;
  const [output, before] = [await record(), await objects()];
  const fixable = (await adviceIn(dir)).advice.filter(({ rule, fix }) => rule === 'repeated-call' && fix);
  expect(fixable).toHaveLength(3);
  applyFixes(dir, fixable);
  // The advice goes as soon as the method is edited.
  const isOfEdited = (it: AdviceEntry) => it.rule === 'repeated-call' && it.fix;
  expect((await adviceIn(dir)).advice.filter(isOfEdited)).toEqual([]);
  expect(await record()).toBe(output);
  const promised = fixable.reduce((sum, it) => sum + it.objectsPerCall!, 0);
  expect((before - (await objects())) / promised).toBeCloseTo(1, 1);
});

test('no method with an obstacle gets advice, and each without one does', async () => {
  const dir = scratch({ 'main.rb': MARKED_METHODS });
  await cliIn(dir, 'run', '--deep', '--', 'ruby', 'main.rb');
  const { advice } = await adviceIn(dir, '--threshold', '0');
  const advised = advice.filter(({ rule }) => rule === 'repeated-call').map(({ line }) => line);
  const marked = MARKED_METHODS.split('\n').flatMap((text, at) => (text.endsWith('# repeats') ? at + 1 : []));
  expect(advised.sort((a, b) => a - b)).toEqual(marked);
});

test('a report by method has the calls, and those that were distinct', async () => {
  const profile = path.join(root, 'profile.heapline');
  const rows = await reportRows(profile, '--by', 'method');
  expect(rows.find(({ method }) => method === 'Listing#icon')).toMatchObject({ calls: 400, distinct: 8 });
  expect(await cliIn(root, 'report', profile, '--by', 'method', '--where', 'unit=page')).toMatch(
    /Calls +Distinct +Objects each +In repeats +Method\n[^]* 100 +1 +41 +4,059 +Listing#grouped\?/,
  );
});

test('the list is ranked by worth, promises no object twice, and has the costliest methods where no rule fits', async () => {
  const list = found.toDo.find(({ unit }) => unit === 'page')!;
  const shares = list.entries.map((it) => Math.max(it.objects / list.totalObjects, it.bytes / list.totalBytes));
  expect(shares).toEqual(shares.toSorted((a, b) => b - a));
  expect(list.objects / list.totalObjects).toBeGreaterThan(0.8);
  expect(list.objects).toBeLessThan(list.totalObjects);

  const text = await cliIn(root, 'advise', 'profile.heapline');
  expect(text).toMatch(/^\d+ things to do, the most worth first\./);
  expect(text).toMatch(/^ {2}page: [\d.]+% of its [\d.]+k objects, by entries 1 \(/m);
  expect(text).toMatch(/^ {2}export: no rule fits\. Its costliest methods are Object#export \(/m);
  expect(text).not.toContain('look deeper');
});

test('without a deeper look, the summary points to the list, and the list offers one', async () => {
  const dir = scratch({ 'main.rb': 'def export = Array.new(3000) { |row| "#{row}," }\nexport' });
  await cliIn(dir, 'run', '--', 'ruby', 'main.rb');
  const text = await cliIn(dir, 'advise', 'profile.heapline');
  expect(text).toMatch(/^No rule fits .* These methods allocate the most:\n {2}main\.rb:1 {2}Object#export \(/);
  expect(text).toContain('heapline run --deep');

  const server = await startServer(dir);
  await server.show('profile.heapline');
  expect(await server.request(TreeRequest, { groupBy: 'advice', libraries: false })).toMatchObject([
    { kind: 'note' },
    { label: 'Object#export', position: { line: 0 } },
    { label: 'Look deeper', command: 'heapline.lookDeeper' },
  ]);
});

test('the editor has the calls in a lens and a hover, and the list in a tree', async () => {
  const server = await startServer(root);
  await server.show('profile.heapline');
  const line = lineWith(MAIN, 'def grouped?') - 1;
  const lenses = (await server.codeLenses('main.rb')).filter(({ range }) => range.start.line === line);
  expect(lenses.map(({ command }) => command!.title)).toContain('400 calls, 4 distinct · 41 objects each');
  expect(await server.hover('main.rb', line)).toContain(
    '396 of them had the receiver and arguments of an earlier call',
  );
  const nodes = await server.request(TreeRequest, { groupBy: 'advice', libraries: false });
  expect(nodes).toContainEqual(
    expect.objectContaining({ kind: 'advice', position: { uri: server.uri('main.rb'), line } }),
  );
});
