import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { heapline } from '../../support/cli';
import { scratch } from '../../support/scratch';

function newCache() {
  const cache = scratch();
  const folder = path.join(cache, 'bytecode');
  async function run() {
    const args = ['run', '--', process.execPath, '-p', '6 * 7'];
    const outcome = await heapline(args, { cwd: scratch(), env: { HEAPLINE_CACHE_DIR: cache } });
    expect(outcome, outcome.stderr).toMatchObject({ status: 0, stdout: '42\n' });
    expect(outcome.stderr).toContain('Saved profile.heapline');
  }
  return { folder, run, file: () => path.join(folder, readdirSync(folder)[0]) };
}

it('saves the bytecode of `run` once, and V8 accepts it', async () => {
  const { folder, run, file } = newCache();
  await run();
  const { ino } = statSync(file());
  await run();
  expect(readdirSync(folder)).toHaveLength(1);
  expect(statSync(file()).ino).toBe(ino);
});

it.each([
  ['empty', () => ''],
  ['cut short', (whole: Buffer) => whole.subarray(0, whole.length >> 1)],
  ['something else', () => 'text '.repeat(1000)],
])('replaces bytecode that is %s', async (_, damage) => {
  const { run, file } = newCache();
  await run();
  const whole = readFileSync(file());
  writeFileSync(file(), damage(whole));
  await run();
  expect(statSync(file()).size).toBeGreaterThan(whole.length * 0.75);
});

it('keeps no bytecode where others could change it', async () => {
  const { folder, run } = newCache();
  mkdirSync(folder);
  chmodSync(folder, 0o777);
  await run();
  expect(readdirSync(folder)).toEqual([]);
});
