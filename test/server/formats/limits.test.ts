import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readLargeJson } from '../../../server/base/input/large-json';
import { isList } from '../../../server/base/input/number-column';
import { heapline } from '../../support/cli';
import { startServer } from '../../support/lsp';
import { scratch } from '../../support/scratch';
import { sampleProfile } from './sample';

type Part = string | [text: string, millions: number];

/** Gzip members may follow one another, so a million of something is compressed once. */
function gzipOf(...parts: Part[]): Buffer {
  const members = (part: Part) =>
    typeof part === 'string' ? gzipSync(part) : Array(part[1]).fill(gzipSync(part[0].repeat(1e6)));
  return Buffer.concat(parts.flatMap(members));
}

const SAMPLE = JSON.parse(readFileSync('test/fixtures/profiles/version-1.heapline', 'utf8'));
const allBut = (key: string) => `${JSON.stringify({ ...SAMPLE, [key]: undefined }).slice(0, -1)},"${key}":`;

/** V8 aborts a process that needs more. */
const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=400' };
const report = (...parts: Part[]) =>
  heapline(['report', 'file', '--format', 'json'], { cwd: scratch({ file: gzipOf(...parts) }), env: SMALL_HEAP });

test.each<[string, ...Part[]]>([
  ['is not a profile', ['[', 20]],
  ['more than 256 levels of nesting', allBut('sections'), ['[', 20], [']', 20], '}'],
  ['more than 100,000 levels of nesting', '{"head":', ['{"children":[', 2]],
  ['more than 5,000,000 objects and lists', allBut('frames'), '[', ['{},', 20], '{}]}'],
  ['more than 30,000,000 values', allBut('classes'), '[', ['0,', 40], '0]}'],
  ['more than 2,000,000 keys in one object', allBut('sections'), '{', ['"":0,', 3], '"":0}}'],
  ['more than 256 MiB besides its columns', allBut('sections'), '{"a":"', ['0123456789', 27], '"}}'],
  ['more than 64,000,000 numbers in one column', allBut('rows'), '{"stack":[', ['0,', 65], '0]}}'],
  ['is corrupt: frames.0.file', allBut('frames'), '[', ['{},', 2], '{}]}'],
  ['more than 100,000 blank or broken lines', '{"address":"0x28","type":"STRING"}\n', ['\n', 900]],
])('a small file is refused with "%s"', async (problem, ...parts) => {
  const { status, stderr } = await report(...parts);
  expect([status, stderr]).toEqual([2, expect.stringContaining(problem)]);
});

test('a dump with a line of nested lists loses that line alone', async () => {
  const { stdout } = await report('{"address":"0x28","type":"STRING"}\n{"a":', ['[', 20], '}\n');
  expect(JSON.parse(stdout)).toMatchObject({ complete: false, totals: { retainedObjects: 1 } });
});

test('a profile opens whose columns, as lists, would not fit the heap', async () => {
  const column = (name: string, digit: number): Part[] => [`"${name}":[`, [`${digit},`, 12], `${digit}]`];
  const indexes = ['process', 'stack', 'class'].flatMap((name) => [...column(name, 0), ',']);
  const figures = [...column('objects', 1), ',', ...column('bytes', 8)];
  const { stdout } = await report(allBut('rows'), '{', ...indexes, '"figures":{', ...figures, '}}}');
  expect(JSON.parse(stdout).totals).toEqual({ objects: 12_000_001, bytes: 96_000_008 });
});

test.each([7, 50_001])('JSON that comes %d bytes at a time is read as JSON.parse reads it', async (chunkBytes) => {
  const parse = (json: string) => {
    const bytes = Buffer.from(json);
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
    }
    return readLargeJson(
      { path: '', sizeBytes: 0, head: '', chunks: chunks(), fractionRead: () => 0 },
      { columns: ['rows'] },
    );
  };
  const withList = (last: string) =>
    `{"b": " é[\\"\\\\", "rows": {"a": [${'17, \r\n'.repeat(12_000)}${last}], "c": [1]}}`;
  const plain = (json: unknown) => JSON.stringify(json, (_, value) => (isList(value) ? Array.from(value) : value));
  for (const json of ['-1', '256', '2147483648', '1e3', '0.1', '"7"', 'null', '[1]'].map(withList))
    expect(plain(await parse(json))).toBe(plain(JSON.parse(json)));
  expect(await parse(withList('1'))).toMatchObject({ rows: { a: expect.any(Uint8Array) } });
  for (const last of ['', ',1', '1 2', '01']) expect(await parse(withList(last))).toBeUndefined();
});

test('the language server refuses such a file, and goes on', async () => {
  const root = scratch();
  writeFileSync(path.join(root, 'deep'), gzipOf(allBut('sections'), ['[', 40]));
  const server = await startServer(root, { env: SMALL_HEAP });
  await expect(server.show('deep')).rejects.toThrow('256 levels of nesting');
  await expect(server.show(sampleProfile(root))).resolves.toBeTruthy();
});
