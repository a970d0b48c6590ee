// Needs gems.
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { lineLabel } from '../../../server/analysis/wording/labels';
import { UserError } from '../../../server/base/user-error';
import { openProfile } from '../../../server/formats/open';
import { writeProfile } from '../../../server/model/profile/file';
import { isComplete, type Profile } from '../../../server/model/profile/model';
import { query } from '../../../server/model/query/query';
import { ProfileView } from '../../../server/model/query/view';
import { CLI, heapline, run } from '../../support/cli';
import { atLeast, DEFAULT_RUBY } from '../../support/rubies';
import { scratch } from '../../support/scratch';
import { allocator, byFunction, expectEstimate, withPackages } from '../record/node/recording';
import { sampleProfile } from './sample';

/** Written by mwrap 2.3.0 on Ruby 3.1, with `MWRAP=dump_path:shop.txt,dump_min:200000,dump_heap:1`. */
const MWRAP = readFileSync(new URL('../../fixtures/mwrap/shop.txt', import.meta.url), 'utf8');

const SHOP = `require "json"
require "stackprof"
def café = Array.new(3000) { Object.new }
def pairs
  1000.times { |i| [i] }
end
StackProf.run(out: "dump", **eval(ARGV[0])) { café; pairs }`;

/** Runs the real stackprof, and converts its dump as our error message says to. */
async function stackprof(options: string): Promise<{ dir: string; json: string }> {
  const dir = scratch({ 'shop.rb': SHOP });
  expect(await run('ruby', ['shop.rb', options], { cwd: dir })).toMatchObject({ status: 0 });
  const convert = ['-e', 'load Gem.bin_path("stackprof", "stackprof")', '--', '--json', 'dump'];
  return { dir, json: (await run('ruby', convert, { cwd: dir, env: { LANG: 'C.UTF-8' } })).stdout };
}

const open = (content: string | Buffer) => openProfile(path.join(scratch({ file: content }), 'file'));

function byLine(profile: Profile, root = '') {
  const view = new ProfileView(profile, { root });
  const { rows } = query(view, { by: ['line'], charge: 'own' });
  return Object.fromEntries(rows.map(({ frame, figures }) => [lineLabel(view, frame), figures]));
}

const about = (count: number, slack = 10) => ({ objects: expect.toSatisfy((it) => Math.abs(it - count) <= slack) });

describe('stackprof', () => {
  test('a raw dump gives objects by line, and no other metric', async () => {
    const { dir, json } = await stackprof('{ mode: :object, raw: true }');
    const profile = await open(json);

    expect(byLine(profile, dir)).toMatchObject({ 'shop.rb:3': about(3000), 'shop.rb:5': about(1000) });
    expect(new ProfileView(profile).totals).toEqual({ objects: JSON.parse(json).samples });
    expect(profile).toMatchObject({ run: { precision: 'exact', granularity: 'line' }, warnings: [] });

    // Versions that write no lines can place a sample only by its method.
    const older = await open(JSON.stringify({ ...JSON.parse(json), raw_lines: undefined }));
    expect(byLine(older, dir)).toMatchObject({ 'shop.rb:4': about(1000) });
    expect(older.run.granularity).toBe('function');
  });

  test('a sampled dump is scaled up, and is an estimate', async () => {
    const { dir, json } = await stackprof('{ mode: :object, raw: true, interval: 50 }');
    const profile = await open(json);
    expect(byLine(profile, dir)).toMatchObject({ 'shop.rb:3': about(3000, 50) });
    expect(profile).toMatchObject({ run: { precision: 'estimate' }, warnings: [] });
  });

  test('a dump without stacks keeps its total, and says what its lines lack', async () => {
    const { dir, json } = await stackprof('{ mode: :object }');
    const profile = await open(json);
    // From 4.0, `new` has no frame.
    const maker = atLeast(DEFAULT_RUBY, '4.0') ? 'shop.rb:3' : 'Class#new';
    expect(byLine(profile, dir)).toMatchObject({ 'shop.rb:5': about(1000), [maker]: about(3000) });
    expect(new ProfileView(profile).totals).toEqual({ objects: JSON.parse(json).samples });
    expect(profile.warnings).toMatchObject([{ code: 'no-stacks', incomplete: true }]);
  });

  test('other modes, Marshal dumps and damage are explained', async () => {
    const { dir, json } = await stackprof('{ mode: :cpu }');
    await expect(open(json)).rejects.toThrow('in cpu mode, which holds no allocations');
    await expect(openProfile(path.join(dir, 'dump'))).rejects.toThrow('`stackprof --json FILE > FILE.json`');

    const dump = { mode: 'object', samples: 1, frames: { 5: { name: 'a', samples: 1 } } };
    for (const [change, cause] of [
      [{ raw: [2, 5] }, 'the stack at index 0 of raw is cut short'],
      [{ raw: [1, 6, 1] }, 'a stack names the frame 6, which is not listed'],
      [{ raw: [1, 5, 1], raw_lines: [1, 'x', 1] }, 'x is not a line'],
      [{ raw: [1, 5, 9] }, 'its frames hold more samples than its total'],
      [{ samples: -1 }, 'samples is wrong'],
    ] as const) {
      await expect(open(JSON.stringify({ ...dump, ...change }))).rejects.toThrow(`is damaged: ${cause}`);
    }
  });
});

describe('mwrap', () => {
  test('gives malloc bytes and calls by line and by native address', async () => {
    const profile = await open(MWRAP);
    expect(byLine(profile)).toEqual({
      'shop.rb:2': { mallocBytes: 2000448, mallocCalls: 210 },
      'shop.rb:3': { mallocBytes: 400032, mallocCalls: 51 },
      'packer-1.0.0/packer.rb:1': { mallocBytes: 250153, mallocCalls: 5 },
      '(eval):1': { mallocBytes: 500041, mallocCalls: 3 },
      'ruby (unknown)': { mallocBytes: 300754, mallocCalls: 2035 },
      'libruby-3.1.so.3.1 +0xd8484': { mallocBytes: 1797449, mallocCalls: 2021 },
      'libruby-3.1.so.3.1 +0xd884e': { mallocBytes: 333050, mallocCalls: 4092 },
    });
    expect(isComplete(profile)).toBe(true);
  });

  test('keeps apart the native callers that heapline/mwrap names by offset', async () => {
    const profile = await open('200 2 /lib/libz.so.1[0x1a]\n100 1 /lib/libz.so.1[0x2b]\n');
    expect(Object.keys(byLine(profile))).toEqual(['libz.so.1 0x1a', 'libz.so.1 0x2b']);
  });

  test('adds up appended dumps, and counts a line that it cannot read as missing', async () => {
    const profile = await open(`${MWRAP}${MWRAP}     400032    5`);
    expect(byLine(profile)['shop.rb:3']).toEqual({ mallocBytes: 800064, mallocCalls: 102 });
    expect(profile.warnings[0]).toMatchObject({ message: 'Line 33 of the dump could not be read.', incomplete: true });
  });

  test('is reported from a pipe with no figure that mwrap lacks', async () => {
    const pipe = ['-c', 'cat | "$0" "$1" report /dev/stdin --format json --top 1', process.execPath, CLI];
    const { totals, rows } = JSON.parse((await run('sh', pipe, { input: MWRAP })).stdout);
    expect(totals).toEqual({ mallocBytes: 5581927, mallocCalls: 8417 });
    expect(rows[0]).toMatchObject({ file: 'shop.rb', line: 2, mallocBytes: 2000448 });
    expect(rows[0]).not.toHaveProperty('bytes');
  });
});

describe('.heapprofile', () => {
  const SOURCE = `${allocator('garbage')}\n${allocator('leak', 'kept.push')}\nglobalThis.kept = [leak];`;
  const rooted = async (dir: string) => {
    const profile = await openProfile(path.join(dir, 'out'));
    return { ...profile, run: { ...profile.run, root: dir } };
  };

  test('from node --heap-prof holds retained bytes', async () => {
    const dir = scratch({ 'app.js': `${SOURCE} garbage(); leak();` });
    await run('node', ['--heap-prof', '--heap-prof-interval=16384', '--heap-prof-name=out', 'app.js'], { cwd: dir });
    const profile = await rooted(dir);

    expect(Object.keys(profile.rows.figures)).toEqual(['retainedBytes']);
    expectEstimate(profile, 'app.js:2 leak');
    expect((await heapline(['report', 'out'], { cwd: dir })).stdout).toMatch(
      /~3\d(\.\d)? MB[^]*estimates.*whole function/,
    );
  });

  const heapProf = async (dir: string, ...args: string[]) => {
    await run('node', ['--heap-prof', '--heap-prof-interval=16384', '--heap-prof-name=out', ...args], { cwd: dir });
    return rooted(dir);
  };
  /** Leaves no function behind, so V8 unloads it if it is CommonJS. */
  const SCRIPT = `globalThis.kept = [];\n\n${allocator('leak', 'kept.push')}\nleak();`;

  test.each([
    ['a CommonJS script', 'app.js', []],
    ['tsx’s CommonJS', 'app.ts', ['--import', 'tsx']],
    ['tsx’s ESM', 'app.mts', ['--import', 'tsx']],
  ])('finds the functions of %s by their names', async (_, file, flags) => {
    const profile = await heapProf(withPackages({ [file]: SCRIPT, 'other.js': allocator('other') }), ...flags, file);
    expectEstimate(profile, `${file}:3 leak`);
  });

  test('gives an unloaded script no file where two could be it', async () => {
    const dir = scratch({ 'app.js': SCRIPT, 'copy.js': SCRIPT });
    const frame = (functionName: string, url: string, lineNumber: number, scriptId: string) => ({
      callFrame: { functionName, url, lineNumber, columnNumber: lineNumber, scriptId },
      selfSize: 1e6,
    });
    const topLevel = { ...frame('', '', -1, '81'), children: [{ ...frame('leak', '', -1, '81'), children: [] }] };
    const loader = { ...frame('Module._compile', 'node:internal/modules/cjs/loader', 9, '65'), children: [topLevel] };
    writeFileSync(
      path.join(dir, 'out'),
      JSON.stringify({ head: { ...frame('(root)', '', -1, '0'), children: [loader] } }),
    );
    const profile = await rooted(dir);
    expect(byFunction(profile)).toEqual({ '(unloaded script):0 (top level)': 1e6, '(unloaded script):0 leak': 1e6 });
    expect(profile.warnings).toMatchObject([{ code: 'unloaded-scripts' }]);
  });

  test('that includes collected objects, as DevTools can write, holds allocated bytes', async () => {
    const dir = scratch({
      'app.js': `${SOURCE}
        const session = new (require('node:inspector').Session)();
        session.connect();
        const collected = { includeObjectsCollectedByMajorGC: true, includeObjectsCollectedByMinorGC: true };
        session.post('HeapProfiler.startSampling', { samplingInterval: 16384, ...collected });
        garbage();
        session.post('HeapProfiler.stopSampling', (_, it) => require('fs').writeFileSync('out', JSON.stringify(it.profile)));`,
    });
    await run('node', ['app.js'], { cwd: dir });
    const profile = await rooted(dir);

    expect(Object.keys(profile.rows.figures)).toEqual(['bytes']);
    expectEstimate(profile, 'app.js:1 garbage');
  });
});

test('files read the same with a BOM, CRLF, UTF-16 or gzip', async () => {
  const own = path.join(scratch(), 'own');
  await writeProfile(own, sampleProfile());
  const { json } = await stackprof('{ mode: :object, raw: true }');
  const heapDump = '{"address":"0x28", "type":"STRING", "file":"é.rb", "line":1, "memsize":40}\n';

  for (const clean of [MWRAP, json, gunzipSync(readFileSync(own)).toString(), heapDump]) {
    const saved = `\ufeff${clean.replaceAll('\n', '\r\n')}`;
    const wide = Buffer.from(saved, 'utf16le');
    const { rows, frames, files } = await open(clean);
    for (const variant of [saved, wide, Buffer.from(wide).swap16(), gzipSync(clean), gzipSync(wide)]) {
      expect(await open(variant)).toMatchObject({ rows, frames, files });
    }
  }
});

test.each([
  ['an empty file', '', 'is empty'],
  ['source code', 'puts 1\n', 'is not a profile that Heapline knows. Heapline opens .heapline profiles, stackprof'],
  ['other JSON', '{"name":"x"}', 'is not a profile that Heapline knows'],
  ['binary', Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 1, 2]), 'is not a profile that Heapline knows'],
  ['a heap snapshot', '{"snapshot":{"meta":{}}}', 'is a V8 heap snapshot'],
  ['cut JSON', '{"version":1.2,"mode":"object","fra', 'is damaged: it is cut short'],
  ['cut gzip', gzipSync(MWRAP).subarray(0, 150), 'is truncated'],
  ['a broken node', '{"head":{"callFrame":{},"selfSize":0,"children":[]}}', 'is damaged: callFrame.functionName'],
])('%s is refused with its cause', async (_, content, cause) => {
  const opening = open(content);
  await expect(opening).rejects.toThrow(UserError);
  await expect(opening).rejects.toThrow(cause);
});

test('a file past the limit, a folder and two profiles at once are refused', async () => {
  const dir = scratch({ huge: MWRAP.repeat(40), small: MWRAP });
  const [huge, small] = [path.join(dir, 'huge'), path.join(dir, 'small')];
  truncateSync(huge, 501 * 2 ** 20);
  await expect(openProfile(huge)).rejects.toThrow('more than 32 MiB');
  await expect(openProfile(dir)).rejects.toThrow('it is a folder');
  await expect(openProfile([small, small])).rejects.toThrow('only heap dumps open together');
});
