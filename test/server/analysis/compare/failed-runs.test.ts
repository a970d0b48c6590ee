import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { readBudgets } from '../../../../server/analysis/compare/budgets';
import { mergeProfiles } from '../../../../server/analysis/compare/merge';
import { readProfile } from '../../../../server/model/profile/file';
import type { RunInfo } from '../../../../server/model/profile/model';
import { fellShortOf, outcomeOf } from '../../../../server/model/profile/outcome';
import { heapline } from '../../../support/cli';
import { scratch } from '../../../support/scratch';

const IMPORT = `Array.new(2_000) { +"header" }
eval(ARGV[0].to_s, binding, __FILE__, __LINE__)
Array.new(30_000) { +"row" }
`;

const run = (ending: Partial<RunInfo>) => ending as RunInfo;
const raised = (name: string) => run({ exitStatus: 1, exception: { class: name } });

test.each([
  [{}, 'finished'],
  [{ exitStatus: 0 }, 'finished'],
  [{ exitStatus: 1 }, 'failed'],
  [{ exitStatus: 255 }, 'failed'],
  [{ exitStatus: 137 }, 'failed'],
  [{ exitStatus: 134, stopped: true }, 'failed'],
  [{ exception: { class: 'KeyError' } }, 'failed'],
  [{ exitStatus: 130 }, 'stopped'],
  [{ exitStatus: 143 }, 'stopped'],
  [{ exitStatus: 137, stopped: true }, 'stopped'],
  [{ exitStatus: 1, stopped: true, exception: { class: 'SystemExit' } }, 'stopped'],
])('a run that ended with %j has %s', (ending, outcome) => {
  expect(outcomeOf(run(ending))).toBe(outcome);
});

test('a run falls short of one that ended better, or failed in another way', () => {
  expect(fellShortOf(raised('LoadError'), raised('SystemExit'))).toBe(true);
  expect(fellShortOf(raised('SystemExit'), run({ exitStatus: 1 }))).toBe(false);
  const exited = (cause: string, test?: string) =>
    run({ exitStatus: 1, exception: { class: 'SystemExit', cause, test } });
  expect(fellShortOf(exited('KeyError', 'A#test_a'), exited('Minitest::Assertion', 'A#test_b'))).toBe(false);
  expect(fellShortOf(exited('SyntaxError'), exited('Minitest::Assertion', 'A#test_b'))).toBe(true);
  expect(fellShortOf(run({ exitStatus: 143 }), run({ exitStatus: 0 }))).toBe(true);
  expect(fellShortOf(run({ exitStatus: 143 }), run({ exitStatus: 0, stopped: true }))).toBe(false);
  expect(fellShortOf(run({ exitStatus: 0, stopped: true }), run({ exitStatus: 0 }))).toBe(false);
});

describe('a script that ends early', () => {
  let cwd: string;
  const cli = (...args: string[]) => heapline(args, { cwd, env: { NO_COLOR: '1' } });
  const record = (name: string, code = '') => cli('run', '-o', name, '--', 'ruby', 'import.rb', code);
  const NOTICE = 'The run failed with KeyError at import.rb:2';
  let summary: string;

  beforeAll(async () => {
    cwd = mkdtempSync(`${tmpdir()}/heapline-test-`);
    writeFileSync(`${cwd}/import.rb`, IMPORT);
    await record('good');
    summary = (await record('bad', 'raise KeyError, "no card " + (4000 + 242).to_s')).stderr;
    return () => rmSync(cwd, { recursive: true });
  });

  test('has its message shown after the run, and not saved', () => {
    expect(summary).toMatch(
      /\nThe run failed with KeyError \(no card 4242\) at import.rb:2. Its figures are partial.\nTotal: .*\(partial\)/,
    );
    expect(gunzipSync(readFileSync(`${cwd}/bad`)).toString()).not.toContain('card 4242');
  });

  test.each([
    'report bad',
    'annotate bad',
    'annotate bad --baseline good',
    'diff good bad',
    'diff good bad --format markdown',
    'check bad --baseline good',
  ])('`%s` says so first, and shows no gain', async (command) => {
    const { stdout } = await cli(...command.split(' '));
    expect(stdout.split('\n')[0]!.replaceAll('\\', '')).toContain(NOTICE);
    expect(stdout).not.toContain('−');
  });

  test('is marked in JSON and CSV, which are as before for a good run', async () => {
    const json = JSON.parse((await cli('diff', 'good', 'bad', '--format', 'json')).stdout);
    expect(Object.entries(json)[0]).toEqual(['failure', expect.stringContaining(NOTICE)]);
    const csv = await cli('diff', 'good', 'bad', '--format', 'csv');
    expect([csv.stderr, csv.stdout.split('\n')[1]]).toEqual(Array(2).fill(expect.stringContaining(NOTICE)));
    expect((await cli('diff', 'good', 'good', '--format', 'csv')).stdout).not.toContain('failure');
    expect((await cli('diff', 'bad', 'good')).stdout).toMatch(/^The baseline failed with KeyError/);
  });

  test.each([
    ['bad --baseline good --allow-incomplete', 1],
    ['bad --max bytes=1GB', 1],
    ['bad --max bytes=1GB --where file=never_reached.rb', 1],
    ['bad --max bytes=1GB --allow-incomplete', 0],
    ['bad --baseline bad', 0],
    ['good --max objects=1 --where class=string', 2],
  ])('`check %s` exits with %d', async (args, status) => {
    expect((await cli('check', ...args.split(' '))).status).toBe(status);
  });

  test('fails a merge', async () => {
    const parts = ['good', 'bad'].map(async (name) => ({ name, profile: await readProfile(`${cwd}/${name}`) }));
    expect(mergeProfiles(await Promise.all(parts)).run).toMatchObject(raised('KeyError'));
  });

  test.each([
    ['abort "no input"', 'exit status 1 (no input) at import.rb:2'],
    ['begin; {}.fetch(:id); rescue KeyError; exit 2; end', 'KeyError (key not found: :id) at import.rb:2'],
    ['begin; eval("def"); rescue SyntaxError; end; exit!(4)', 'exit status 4'],
    ['nil.total', 'NoMethodError (total) at import.rb:2'],
    ['Process.wait(fork { raise "expected" }); exit 3', 'exit status 3'],
    ['Process.kill(:KILL, $$)', 'SIGKILL, as when memory runs out'],
    ['raise Class.new(IOError) { def self.name = 0; def message = $stdout.print("once").to_s }', '#<Class'],
  ])('names the cause of `%s`', async (code, cause) => {
    const { stderr, stdout } = await record('other', code);
    expect(stderr).toContain(`The run failed with ${cause}${cause.startsWith('#') ? '' : '. Its'}`);
    expect(stdout).not.toContain('onceonce');
  });

  test('has not failed if it was told to stop, whatever its status', async () => {
    const { status, stderr } = await record(
      'other',
      'trap(:TERM) { exit 1 }; Process.kill(:TERM, Process.ppid); sleep',
    );
    expect(status).toBe(1);
    expect(stderr).not.toContain('failed');
  });
});

test.each([
  ['{"budgets": [{"max": {"bytes": 1},\n"max": {"objects": 1}}]}', ':2: the key "max" is repeated'],
  ['{"budgets": [{"max": {"bytes": 1, "\\u0062ytes": 2}}]}', ':1: the key "bytes" is repeated'],
  ['{"budgets": [{"name": "}\\"{", "max": {"bytes": 1}}], "budgets" : []}', ':1: the key "budgets" is repeated'],
])('the budget file %s is refused', async (text, problem) => {
  const file = `${scratch()}/budgets.json`;
  writeFileSync(file, text);
  await expect(readBudgets(file)).rejects.toThrow(problem);
});
