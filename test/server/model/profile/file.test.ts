import { lstatSync, readFileSync, readdirSync, symlinkSync, truncateSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MAX_TEXT_BYTES } from '../../../../server/base/decode';
import { writeFileAtomically } from '../../../../server/base/write-file';
import { readProfile, writeProfile } from '../../../../server/model/profile/file';
import {
  packFigures,
  packIndexes,
  unpackFigures,
  unpackIndexes,
} from '../../../../server/model/profile/packed-columns';
import { heapline } from '../../../support/cli';
import { profileOf } from '../../../support/profiles';
import { scratch } from '../../../support/scratch';

const SAMPLE_PATH = 'test/fixtures/profiles/version-1.heapline';
const SAMPLE = readFileSync(SAMPLE_PATH, 'utf8');

const report = (content: string | Buffer) =>
  heapline(['report', 'p.heapline', '--format', 'json'], { cwd: scratch({ 'p.heapline': content }) });

test('a version 1 file opens, and is the one in the manual', async () => {
  const { rows } = JSON.parse((await report(SAMPLE)).stdout);
  expect(rows).toEqual([{ file: 'app.rb', line: 3, own: true, objects: 20, bytes: 2080 }]);
  expect(readFileSync('docs/format.md', 'utf8')).toContain(SAMPLE);
});

test('what is written is read back, sections and all', async () => {
  const dir = scratch({ 'é.rb': 'code\n' });
  const profile = {
    ...profileOf(dir, [{ at: 'é.rb:1 > Array#map', bytes: 2 ** 40 + 0.5 }, { at: '' }]),
    sections: { later: [{ x: 1 }] },
  };
  await writeProfile(`${dir}/p`, profile);
  expect(await readProfile(`${dir}/p`)).toEqual(profile);
});

test('columns of any length and magnitude are written exactly', async () => {
  const magnitudes = [0, 9, 10, 999, 1000, 2 ** 31 - 1, 2 ** 31, 2 ** 53, 1 / 3, 1e-9];
  const bytes = Float64Array.from({ length: 200_000 }, (_, row) => magnitudes[row % magnitudes.length]!);
  const zeros = new Int32Array(bytes.length);
  const file = `${scratch()}/p`;
  await writeProfile(file, {
    ...(await readProfile(SAMPLE_PATH)),
    rows: { process: zeros, stack: zeros, class: zeros, figures: { bytes } },
  });
  expect((await readProfile(file)).rows.figures.bytes!.join()).toBe(bytes.join());
});

test.each([
  ['a BOM and CRLF', Buffer.from(`\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['big-endian UTF-16 without a BOM', Buffer.from(SAMPLE, 'utf16le').swap16()],
  ['gzip twice', gzipSync(gzipSync(SAMPLE))],
  [
    'fields from a later release',
    SAMPLE.replace('"objects"', '"stars": [1], "objects"').replace('"run"', '"x": 1, "run"'),
  ],
])('reads a file with %s', async (_, content) => {
  expect(await readProfile(`${scratch({ p: content })}/p`)).toEqual(await readProfile(SAMPLE_PATH));
});

test.each([
  ['is empty', ''],
  ['is truncated', gzipSync(SAMPLE).subarray(0, 200)],
  ['is truncated or corrupt', SAMPLE.slice(0, 400)],
  ['is corrupt (', gzipSync(SAMPLE).fill(7, 100, 120)],
  ['is not a profile', '{"name": "a package"}'],
  ['has format version 3', SAMPLE.replace('"version": 1', '"version": 3')],
])('the CLI says that a bad file %s', async (cause, content) => {
  const { status, stdout, stderr } = await report(content);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(`heapline: p.heapline ${cause}`);
});

test.each([
  ['stack 1 does not come after its parent', '[-1, 0, 1]', '[-1, 2, 1]'],
  ['stacks.frame[2] is not a valid index', '[0, 1, 2]', '[0, 1, 3]'],
  ['rows.stack[0] is not a valid index', '[1, 2]', '[0.5, 2]'],
  ['rows.class needs 2 entries', '[0, 1],', '[0],'],
  ['rows.figures.bytes[1] is not a number', '1680', '-1'],
  ['frames[2].file is not a valid index', '"file": 1', '"file": 2'],
  ['classes.1 is missing or invalid', '"Hash"', 'null'],
])('refuses a file in which %s', async (cause, good, bad) => {
  const file = `${scratch({ p: SAMPLE.replace(good, bad) })}/p`;
  await expect(readProfile(file)).rejects.toThrow(`${file} is corrupt: ${cause}`);
});

test('indexes of any size and direction are packed exactly', () => {
  const column = Int32Array.of(-1, 0, 63, 64, 2 ** 31 - 2, -1, 2 ** 30, 5, 5);
  expect(unpackIndexes(packIndexes(column))).toEqual(column);
  const figures = Float64Array.of(0, 127, 128, 2 ** 32, 2 ** 53 - 1, 0);
  expect(unpackFigures(packFigures(figures)!)).toEqual(figures);
});

const beyondAll = (column: string) => packIndexes(unpackIndexes(column).fill(1e9));

test.for([
  ['rows.stack ends within a number', (file) => (file.rows.stack = 'gA==')],
  ['rows.stack[0] is not a valid index', (file) => (file.rows.stack = beyondAll(file.rows.stack))],
  ['rows.figures.bytes needs', (file) => (file.rows.figures.bytes = 'AQ==')],
  ['frames.method is missing or invalid', (file) => delete file.frames],
  ['frames.0.method is missing or invalid', (file) => (file.frames.methods = [])],
  ['rows.ofTests.context[0] is not', ({ rows }) => (rows.ofTests.context = beyondAll(rows.ofTests.context))],
] as [string, (file) => unknown][])('refuses a file of version 2 in which %s', async ([cause, damage]) => {
  const file = JSON.parse(
    gunzipSync(readFileSync('test/fixtures/profiles/released/version-2-folded.heapline')).toString(),
  );
  damage(file);
  const path = `${scratch({ p: JSON.stringify(file) })}/p`;
  await expect(readProfile(path)).rejects.toThrow(`${path} is corrupt: ${cause}`);
});

test('the size limit holds before and after decompression', async () => {
  const member = gzipSync(Buffer.alloc(2 ** 24, ' '));
  const dir = scratch({ bomb: Buffer.concat(Array(256).fill(member)), sparse: '' });
  truncateSync(`${dir}/sparse`, MAX_TEXT_BYTES + 1);
  for (const name of ['sparse', 'bomb'])
    await expect(readProfile(`${dir}/${name}`)).rejects.toThrow('more than 500 MiB');
});

test('a write that fails midway leaves the previous file and nothing else', async () => {
  const dir = scratch({ p: 'previous' });
  async function* failing() {
    yield 'half';
    throw new Error('stopped');
  }
  await expect(writeFileAtomically(`${dir}/p`, failing())).rejects.toThrow('stopped');
  expect([readdirSync(dir), readFileSync(`${dir}/p`, 'utf8')]).toEqual([['p'], 'previous']);
});

test('a write goes through a symlink, and names a folder that is missing', async () => {
  const dir = scratch({ target: 'previous' });
  symlinkSync('target', `${dir}/link`);
  await writeFileAtomically(`${dir}/link`, 'new');
  expect([lstatSync(`${dir}/link`).isSymbolicLink(), readFileSync(`${dir}/target`, 'utf8')]).toEqual([true, 'new']);
  await expect(writeFileAtomically(`${dir}/none/p`, '')).rejects.toThrow(
    `Cannot write ${dir}/none/p: no such file or folder.`,
  );
});
