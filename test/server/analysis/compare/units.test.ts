import { copyFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { heapline } from '../../../support/cli';
import { unitRows } from '../../../support/units';

/** record.sh there says how each was run. */
const SAVED = 'test/fixtures/profiles/units';

let dir: string;
const cli = (...args: string[]) => heapline(args, { cwd: dir });
const json = async (...args: string[]) => JSON.parse((await cli(...args, '--format', 'json')).stdout);

beforeAll(async () => {
  dir = await mkdtemp(path.join(os.tmpdir(), 'heapline-test-'));
  for (const name of readdirSync(SAVED))
    copyFileSync(path.join(SAVED, name), path.join(dir, path.basename(name, '.heapline')));
});

afterAll(() => rmSync(dir, { recursive: true, force: true }));

test('diff compares a call with its like', async () => {
  const changes = async (after: string) =>
    (await json('diff', 'few', after, '--by', 'unit')).rows.map((row) => [row.unit, row.change.objectsPerCall]);
  expect((await changes('worse')).slice(0, 2)).toEqual([
    ['list', 1000],
    ['show', 0],
  ]);
  expect(Object.fromEntries(await changes('many'))).toEqual({
    list: 0,
    show: 0,
    'only with 2': null,
    'only with 20': null,
  });
  expect((await json('diff', 'few', 'worse', '--by', 'unit,line')).rows[0]).toMatchObject({
    unit: 'list',
    line: 4,
    change: { objectsPerCall: 1000 },
  });
  expect((await cli('diff', 'few', 'worse', '--by', 'unit', '--format', 'csv')).stdout).toMatch(
    /^unit,unitKind,callsBefore,.*\nlist,custom,2,3,1,/,
  );
});

test.for([
  [['many', '--baseline', 'few', '--by', 'unit'], 0, 'Passed'],
  [['worse', '--baseline', 'many', '--by', 'unit'], 1, 'FAIL list: Objects per call 2,000 → 3,000, +50%'],
  [['worse', '--baseline', 'many', '--where', 'unit=show'], 0, 'ok   show'],
  [['many', '--where', 'unit=show', '--max', 'objects=1100'], 0, 'ok   show: Allocated objects per call'],
  [['many', '--max', 'medianObjects=1500'], 1, 'FAIL list: Objects in the median call 2,000'],
  [['many', '--where', 'phase=work', '--max', 'objects=70k'], 0, 'Passed'],
  [['many', '--max', 'objects=70k'], 1, 'library.rb:1'],
  [['many', '--where', 'unit=shwo', '--max', 'objects=1M'], 2, 'none in the profile matches'],
  [['many', '--where', 'phase=boot', '--max', 'objects=1M'], 2, 'There is no phase "boot"'],
  [['many', '--max', 'queriesPerCall=5'], 2, 'No unit of the profile has a figure for queriesPerCall'],
] as const)('check %j', async ([args, status, text]) => {
  const outcome = await cli('check', ...args);
  expect(outcome.stdout + outcome.stderr).toContain(text);
  expect(outcome.status).toBe(status);
});

test('warm-up that moves to another unit with the order is no regression, and more work still is', async () => {
  expect((await cli('check', 'ba', '--baseline', 'ab', '--by', 'unit')).status).toBe(0);
  expect((await cli('check', 'grown', '--baseline', 'ab', '--by', 'unit')).stdout).toContain(
    'FAIL b: Objects per call',
  );
});

test('a budget file has budgets for units', async () => {
  const budgets = [
    { by: 'unit', maxIncrease: { objects: '60%' } },
    { where: { unit: 'l*' }, max: { maxObjects: '6k' } },
  ];
  writeFileSync(path.join(dir, 'budgets.json'), JSON.stringify({ budgets }));
  const { results } = await json('check', 'worse', '--baseline', 'few', '--budgets', 'budgets.json');
  expect(results.map(({ unit, field, passed }) => [unit, field, passed])).toEqual([
    ['list', 'objects', true],
    ['show', 'objects', true],
    ['list', 'maxObjects', false],
  ]);
});

test('every command can be narrowed to a unit', async () => {
  const show = ['--where', 'unit=show'];
  const folded = (await cli('export', 'few', '--format', 'folded', '--metric', 'objects', ...show)).stdout;
  expect(folded).toContain('main.rb:5');
  expect(folded).not.toContain('main.rb:4');
  const { stdout } = await cli('annotate', 'many', 'main.rb', ...show);
  expect(stdout).toMatch(/ 1,00\d .* 5 +Heapline.unit\("show"\)/);
  expect(stdout).toMatch(/^ +4 +Heapline.unit\("list"\)/m);
  expect((await json('heap', 'why', 'few', 'Item', '--where', 'unit=list')).totals.objects).toBe(5000);
  expect((await json('heap', 'why', 'few', 'Item', ...show)).totals.objects).toBe(0);
});

test('a merge adds up the calls of a unit', async () => {
  await cli('merge', '-o', 'both', 'many', 'worse');
  const { list } = await unitRows(path.join(dir, 'both'), '--where', 'class=Item');
  expect(list).toMatchObject({ calls: 23, objects: 59_000, medianObjects: 2000 });
  expect(list.maxObjects).toBeGreaterThan(8000);
});

test('a profile from before units says that it has none', async () => {
  const old = path.resolve('test/fixtures/profiles/version-1.heapline');
  expect((await cli('report', old)).status).toBe(0);
  for (const option of [
    ['--by', 'unit'],
    ['--where', 'phase=work'],
  ])
    expect(await cli('report', old, ...option)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('does not know in which unit'),
    });
});
