import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MAX_DUMP_BYTES } from '../../../../server/formats/heap-dump/dump-lines';
import { importHeapDumps } from '../../../../server/formats/heap-dump/import';
import { openProfile } from '../../../../server/formats/open';
import { isComplete, type Profile } from '../../../../server/model/profile/model';
import { ProfileView } from '../../../../server/model/query/view';
import { atLeast } from '../../../support/rubies';
import { scratch } from '../../../support/scratch';
import { CACHE, PLAIN_RUBIES, censusOf, dumpsOf, lineOf, objectsIn, pathsOf, retention } from './programs';

const totalsOf = (profile: Profile) => new ProfileView(profile).totals;
const codesOf = (profile: Profile) => profile.warnings.map(({ code }) => code);
const sumOf = (objects: { memsize?: number }[]) => objects.reduce((sum, { memsize = 0 }) => sum + memsize, 0);

const STAGES = `Old = Class.new
Leak = Class.new
Passing = Class.new
Late = Class.new
KEPT = Array.new(700) { Old.new }
$passing = Array.new(400) { Passing.new }
dump "1.json"
$passing.clear
GC.start
300.times { KEPT << Leak.new } # leak
200.times { $passing << Passing.new }
dump "2.json"
$passing.clear
GC.start
100.times { KEPT << Late.new }
dump "3.json"
`;

describe.each(PLAIN_RUBIES)('a dump of Ruby $name', (ruby) => {
  const variable = atLeast(ruby, '3.2') ? '@items → ' : '';
  const entries = 'Cache → (constant or variable) → Hash → Entry';

  test('opens with its live objects by line, and no other metric', async () => {
    const file = path.join(await dumpsOf(`${CACHE}dump "heap.json"`, { ruby }), 'heap.json');
    const profile = await openProfile(file);
    const objects = objectsIn(file);
    expect(profile.warnings).toEqual([]);
    expect(totalsOf(profile)).toEqual({ retainedObjects: objects.length, retainedBytes: sumOf(objects) });

    const line = lineOf(CACHE, 'items');
    const strings = objects.filter((it) => it.line === line && it.file === 'app.rb' && String(it.value).length > 200);
    const { paths } = retention(profile, `line=app.rb:${line}`, 'class=String');
    expect(strings).toHaveLength(1500);
    expect(paths[0]).toMatchObject({ path: `${entries} → ${variable}Array → String`, objects: 1500 });
    expect(paths[0].bytes).toBe(sumOf(strings));

    const held = retention(profile, 'class=Entry').paths[0];
    const [hash, entry, array] = paths[0].steps;
    expect(held).toMatchObject({ path: entries, objects: 500, heldBytes: held.bytes + array.heldBytes });
    expect(array.heldBytes).toBe(
      sumOf(strings) + retention(profile, `line=app.rb:${line}`, 'class=Array').paths[0].bytes,
    );
    expect(hash.heldBytes).toBeGreaterThan(entry.heldBytes);

    const census = censusOf(profile);
    const tally = (name: string, some: typeof objects) => ({ name, objects: some.length, bytes: sumOf(some) });
    expect(census.types).toContainEqual(
      tally(
        'T_HASH',
        objects.filter(({ type }) => type === 'HASH'),
      ),
    );
    expect(census.internalKinds).toContainEqual(
      tally(
        'iseq',
        objects.filter((it) => it.imemo_type === 'iseq'),
      ),
    );
    expect(census.dataKinds).toContainEqual(
      tally(
        'encoding',
        objects.filter((it) => it.struct === 'encoding'),
      ),
    );
    expect(JSON.stringify(profile)).not.toContain('private text');
  });

  test('has paths by class without allocation tracing, whatever the options of dump_all', async () => {
    const source = `${CACHE}def (Cache::ENTRIES[0]).alone = 1
Doomed = Class.new
def doom(it) = ObjectSpace.define_finalizer(it, proc { it })
doom(Doomed.new)
dump "heap.json", full: true`;
    const profile = await openProfile(path.join(await dumpsOf(source, { ruby, traced: false }), 'heap.json'));
    expect(codesOf(profile)).toEqual(['untraced-dump']);
    expect(retention(profile, 'class=Entry').paths).toMatchObject([{ path: entries, objects: 500 }]);
    expect(pathsOf(profile, 'class=Doomed')).toEqual(['finalizer → Proc → (local variable) → Doomed']);
  });

  test('is diffed with one or two others', async () => {
    const dir = await dumpsOf(STAGES, { ruby });
    const files = ['1.json', '2.json', '3.json'].map((name) => path.join(dir, name));
    const counts = (profile: Profile) =>
      ['Old', 'Leak', 'Passing', 'Late'].map((name) => retention(profile, `class=${name}`).totals.objects);

    // The new Passing objects may take the slots of the old ones.
    expect(counts(await openProfile(files.slice(0, 2)))).toEqual([0, 300, 200, 0]);
    const three = await openProfile(files);
    expect(counts(three)).toEqual([0, 300, 0, 0]);
    expect(pathsOf(three, `line=app.rb:${lineOf(STAGES, 'leak')}`, 'class=Leak')).toEqual([
      'Object → (constant or variable) → Array → Leak',
    ]);
    // KEPT has 700 old objects too, which no figure of a comparison includes.
    const [{ steps, bytes }] = retention(three, 'class=Leak').paths;
    expect(steps.map(({ objects }) => objects)).toEqual([0, 300]);
    expect(steps[0].heldBytes).toBe(bytes);
    await expect(openProfile(files.toReversed())).rejects.toThrow(/oldest first/);
  });
});

test('names the candidates for a variable where immediates hide which it is', async () => {
  const lines = [
    { type: 'ROOT', root: 'global_tbl', references: ['0x28'] },
    { type: 'SHAPE', id: 0, shape_type: 'ROOT' },
    { type: 'SHAPE', id: 1, parent_id: 0, shape_type: 'IVAR', edge_name: '@id' },
    { type: 'SHAPE', id: 2, parent_id: 1, shape_type: 'IVAR', edge_name: '@name' },
    { address: '0x28', type: 'OBJECT', class: '0x50', shape_id: 2, references: ['0xa0'], memsize: 40 },
    { address: '0x50', type: 'CLASS', name: 'User' },
    { address: '0x78', type: 'CLASS', name: 'String' },
    { address: '0xa0', type: 'STRING', class: '0x78', memsize: 40 },
  ];
  const dir = scratch({ 'heap.json': lines.map((line) => JSON.stringify(line)).join('\n') });
  const profile = await openProfile(path.join(dir, 'heap.json'));
  expect(pathsOf(profile, 'class=String')).toEqual(['global variable → User → @id or @name → String']);
});

test('says what a dump with garbage, a partial dump and an untraced diff lack', async () => {
  const source = `Junk = Class.new
GC.disable
3000.times { Junk.new }
dump "garbage.json", collect: false
dump "partial.json", collect: false, since: 1`;
  const dir = await dumpsOf(`GC.start\n${source}`);
  const garbage = await openProfile(path.join(dir, 'garbage.json'));
  expect(codesOf(garbage)).toEqual(['dump-has-garbage']);
  expect(retention(garbage, 'class=Junk').unreachable.objects).toBeGreaterThan(2990);
  const partial = await openProfile(path.join(dir, 'partial.json'));
  expect(codesOf(partial)).toEqual(['partial-dump']);
  expect(retention(partial, 'class=Junk')).toMatchObject({ totals: { objects: 3000 }, paths: [] });

  const untraced = await dumpsOf(STAGES, { traced: false });
  const diff = await openProfile([path.join(untraced, '1.json'), path.join(untraced, '2.json')]);
  expect(retention(diff, 'class=Leak').totals.objects).toBe(300);
  expect(isComplete(diff)).toBe(false);
  await expect(openProfile([path.join(dir, 'garbage.json'), path.join(untraced, '1.json')])).rejects.toThrow(
    /different processes/,
  );
});

test('follows the references of a very large Array', async () => {
  const dir = await dumpsOf('Item = Class.new\n$all = Array.new(20_000) { Item.new }\ndump "heap.json"');
  expect(retention(await openProfile(path.join(dir, 'heap.json')), 'class=Item').paths).toMatchObject([
    { path: 'global variable → Array → Item', objects: 20_000 },
  ]);
});

test('shortens paths, and still counts every object, where each has a path and a site of its own', async () => {
  const [count, classCount] = [230_000, 7];
  const address = (index: number) => `"0x${(40 * index).toString(16)}"`;
  const lines = [`{"type":"ROOT","root":"vm","references":[${address(1)}]}`];
  for (let index = 0; index < classCount; index++) {
    lines.push(`{"address":${address(3 * count + index)},"type":"CLASS","name":"K${index}"}`);
  }
  for (let index = 1; index <= count; index++) {
    const children = [-1, 0, 1].map((offset) => address(3 * index + offset)).slice(0, 3 * index < count ? 3 : 0);
    const site = index < 100_000 ? `,"file":"a.rb","line":${index % 10_000}` : '';
    const fields = `"class":${address(3 * count + (index % classCount))}${site}`;
    lines.push(`{"address":${address(index)},"type":"OBJECT",${fields},"references":[${children}],"memsize":40}`);
  }
  const profile = await openProfile(path.join(scratch({ 'heap.json': lines.join('\n') }), 'heap.json'));
  const { totals, paths, otherPaths, unreachable } = retention(profile, 'class=K*');
  expect(totals).toEqual({ objects: count, bytes: 40 * count });
  expect(paths.reduce((sum, { objects }) => sum + objects, otherPaths.objects + unreachable.objects)).toBe(count);
  expect(paths[0].heldBytes).toBe(totals.bytes - unreachable.bytes);
  expect(paths.length).toBeLessThanOrEqual(70_000 + 100 * classCount);
  expect(paths.some((found) => found.path.includes('…'))).toBe(true);
});

test('keeps the most duplicated strings only when asked', async () => {
  const source = 'TWINS = Array.new(900) { %w[twin s].join } + Array.new(800) { "ab" * 500 }\ndump "heap.json"';
  const file = path.join(await dumpsOf(source), 'heap.json');
  expect(censusOf(await importHeapDumps([file])).duplicateStrings).toBeUndefined();
  const { duplicateStrings } = censusOf(await importHeapDumps([file], undefined, { strings: true }));
  expect(duplicateStrings!.slice(0, 2)).toMatchObject([
    { text: 'twins', lengthBytes: 5, objects: 900, bytes: 900 * 40 },
    { text: 'ab'.repeat(100), lengthBytes: 1000, objects: 800 },
  ]);
});

test('reads a dump however it was saved, and counts what is broken', async () => {
  const dir = await dumpsOf(`Ünï = Class.new\nALL = Array.new(2000) { Ünï.new }\ndump "heap.json"`);
  const text = readFileSync(path.join(dir, 'heap.json'), 'utf8');
  const open = (content: string | Buffer, onProgress?: (message: string) => void) => {
    writeFileSync(path.join(dir, 'variant'), content);
    return openProfile(path.join(dir, 'variant'), onProgress);
  };
  const messages: string[] = [];
  const plain = await open(text, (message) => messages.push(message));
  expect(retention(plain, 'class=Ünï').totals.objects).toBe(2000);
  expect(messages.length).toBeGreaterThan(10);
  expect(messages.slice(-2)).toEqual(['Reading variant: 100%', 'Finding retention paths']);

  const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
  const utf16 = Buffer.from(windows, 'utf16le');
  const reversed = (line: string) => JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(line)).reverse()));
  expect(totalsOf(await open(text.replace(/.+/g, reversed)))).toEqual(totalsOf(plain));
  for (const variant of [windows, utf16, Buffer.from(utf16).swap16(), gzipSync(text), gzipSync(utf16), `${text}\n\n`]) {
    expect(await open(variant)).toEqual(plain);
  }

  const lines = text.split('\n');
  const at = lines.findIndex((line) => line.includes('"type":"STRING"'));
  const junk = [
    lines[at].slice(0, 40),
    '[1]',
    'null',
    '{"type":"STRING"}',
    '{"address":"0x1","type":"X","memsize":-1}',
  ];
  const broken = await open(lines.toSpliced(at, 1, ...junk, lines[at + 1]).join('\n'));
  expect(broken.warnings).toMatchObject([
    { incomplete: true, message: expect.stringContaining(`6 broken lines of variant, the first being line ${at + 1}`) },
  ]);
  expect(totalsOf(broken).retainedObjects).toBe(totalsOf(plain).retainedObjects! - 1);

  const zipped = gzipSync(text);
  const cut = await open(zipped.subarray(0, zipped.length / 2));
  expect(codesOf(cut)).toContain('broken-lines');
  expect(totalsOf(cut).retainedObjects).toBeGreaterThan(1000);

  await expect(open(text + text)).rejects.toThrow(/more than one heap dump/);
  await expect(open(lines[0])).rejects.toThrow(/lists no objects/);
  truncateSync(path.join(dir, 'heap.json'), MAX_DUMP_BYTES + 1);
  await expect(openProfile(path.join(dir, 'heap.json'))).rejects.toThrow(/more than 8 GB/);
});
