import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseLimit, readBudgets } from '../../../../server/analysis/compare/budgets';
import { Comparison } from '../../../../server/analysis/compare/comparison';
import { mergeProfiles } from '../../../../server/analysis/compare/merge';
import { writeProfile } from '../../../../server/model/profile/file';
import type { Profile } from '../../../../server/model/profile/model';
import { ProfileView } from '../../../../server/model/query/view';
import { heapline } from '../../../support/cli';
import { profileOf } from '../../../support/profiles';
import { scratch } from '../../../support/scratch';

const SLOW = `Row = Struct.new(:id)
Cell = Struct.new(:id)
300.times { Cell.new }
10_000.times { Row.new }
`;
const FAST = SLOW.replace('300', '# Moved down\n300').replace('10_000', '# Fewer\n1_000');

async function record(source: string): Promise<string> {
  const cwd = scratch({ 'app.rb': source });
  expect((await heapline(['run', '--', 'ruby', 'app.rb'], { cwd })).status).toBe(0);
  return `${cwd}/profile.heapline`;
}

/** Runs a command in a folder that holds these profiles and files. */
async function among(files: Record<string, Profile | string>, command: string) {
  const cwd = scratch();
  for (const [name, content] of Object.entries(files)) {
    if (typeof content === 'string') writeFileSync(`${cwd}/${name}`, content);
    else await writeProfile(`${cwd}/${name}`, content);
  }
  return heapline(command.split(' '), { cwd, env: { NO_COLOR: '1' } });
}

test('diff, check and merge take real runs from two checkouts, with edits between them', async () => {
  const [slow, fast] = [await record(SLOW), await record(FAST)];
  const ours = ['--where', 'class=Row', '--where', 'class=Cell'];

  const { rows } = JSON.parse((await heapline(['diff', slow, fast, ...ours, '--format', 'json'])).stdout);
  expect(rows).toMatchObject([{ file: 'app.rb', line: 6, before: { objects: 10_000 }, change: { objects: -9000 } }]);
  const markdown = await heapline(['diff', slow, fast, ...ours, '--format', 'markdown']);
  expect(markdown.stdout).toContain('| 400 kB | 40 kB | −360 kB, −90% | `app.rb:6` |');
  const csv = await heapline(['diff', slow, fast, ...ours, '--format', 'csv']);
  expect(csv.stdout).toMatch(
    /^file,line,own,bytesBefore,bytesAfter,bytesChange,.*\napp.rb,6,true,400000,40000,-360000,/,
  );

  expect((await heapline(['check', fast, '--baseline', slow])).status).toBe(0);
  const regression = await heapline(['check', slow, '--baseline', fast], { env: { NO_COLOR: '1' } });
  expect(regression.status).toBe(1);
  expect(regression.stdout).toMatch(/FAIL whole profile: Allocated objects .*\n.*\n *\+9,000, \+\d+% {2}app\.rb:4/);

  const merged = `${scratch()}/all.heapline`;
  await heapline(['merge', '-o', merged, slow, fast]);
  const report = JSON.parse(
    (await heapline(['report', merged, '--by', 'file,process', ...ours, '--format', 'json'])).stdout,
  );
  expect(report.rows).toMatchObject([
    { file: 'app.rb', objects: 10_300 },
    { file: 'app.rb', objects: 1300 },
  ]);
  expect(report.warningCodes).toEqual(['sources-differ']);
});

describe('diff', () => {
  test('matches a file across versions of its gem, and a process across pids', () => {
    const viewOf = (version: string, objects: number) =>
      new ProfileView(profileOf('/app', [{ at: `/gems/orm-${version}/lib/orm.rb:1`, objects }]));
    const [before, after] = [viewOf('1.0', 10), viewOf('2.0', 4)];
    after.profile.processes[0]!.pid = 99;
    const rows = new Comparison(before, after).rows({ by: ['file', 'process'], charge: 'self' }, 'objects');
    expect(rows).toMatchObject([{ before: { objects: 10 }, after: { objects: 4 } }]);
  });

  test("matches the lines that a compiled template has past its file's end", () => {
    const viewOf = (text: string, line: number) =>
      new ProfileView(profileOf(scratch({ 'a.erb': text }), [{ at: `a.erb:${line}`, objects: 5 }]));
    const rows = new Comparison(viewOf('a\n', 4), viewOf('a\nb\n', 5)).rows(
      { by: ['line'], charge: 'total' },
      'objects',
    );
    expect(rows).toMatchObject([{ before: { objects: 5 }, after: { objects: 5 } }]);
  });

  test('compares only what both measured, and says how the runs differ', async () => {
    const a = profileOf('/app', [{ at: 'a.rb:1', objects: 5 }], { options: { disableGc: true } });
    const b = profileOf('/app', [{ at: 'a.rb:1', objects: 10, bytes: 400 }]);
    const { stdout } = await among({ a, b }, 'diff a b');
    expect(stdout).toMatch(/\nAllocated objects: \+5, \+100%\n.*The runs differ in disableGc: true, then unset/s);
    expect(stdout).not.toContain('bytes');
    expect((await among({ a, b }, 'diff a b --sort bytes')).stderr).toContain('did not measure bytes');
  });
});

describe('check', () => {
  const allocations = [
    { at: 'app/a.rb:1', objects: 100, bytes: 4000 },
    { at: 'lib/b.rb:2', objects: 50, bytes: 2000 },
  ];
  const p = profileOf('/app', allocations);
  const killed = profileOf('/app', allocations, {
    warnings: [{ code: 'killed', message: 'Killed.', incomplete: true }],
  });
  const budgets = JSON.stringify({
    budgets: [{ name: 'app', where: { file: 'app' }, max: { bytes: '4 kB', objects: 99 } }],
  });

  test.each([
    ['p --max bytes=6kB', 0, 'Passed 1 limit.'],
    ['p --max bytes=5999', 1, 'over by 1 B'],
    [
      'p --budgets budgets',
      1,
      'FAIL app: Allocated objects 100 (limit 99, over by 1)\nObjects  Line\n    100  app/a.rb:1',
    ],
    ['p --budgets budgets --format json', 1, '"allowed": 99'],
    ['killed --max bytes=1GB', 1, 'a profile is incomplete'],
    ['p --baseline killed', 1, 'The baseline is incomplete: Killed.'],
    ['killed --max bytes=1GB --allow-incomplete', 0, 'Incomplete: Killed.'],
    ['p', 2, 'There is nothing to check.'],
    ['p --max retainedBytes=1GB', 2, 'did not measure retainedBytes'],
    ['p --max bytes=1GB --where file=ap', 2, 'no file in the profile matches'],
    ['p --max-increase bytes=1%', 2, 'needs a baseline'],
  ])('%s exits with %i', async (args, expected, text) => {
    const { status, stdout, stderr } = await among({ p, killed, budgets }, `check ${args}`);
    expect(stdout + stderr).toContain(text);
    expect(status).toBe(expected);
  });

  test('reads amounts as people write them, and refuses the ambiguous', () => {
    const amount = (text: string) => parseLimit('max', 'bytes', text, '').amount;
    expect(['1,200', '1_000', '4.1MB', ' 2 kb ', '1.5GiB'].map(amount)).toEqual([
      1200,
      1000,
      4_100_000,
      2000,
      1.5 * 2 ** 30,
    ]);
    for (const text of ['1,5MB', '0,100GB', '00,100GB', '-1', '5%', '', '5 miles'])
      expect(() => amount(text)).toThrow('is not a limit');
    expect(() => parseLimit('max', 'objects', '5MB', '')).toThrow('is not a limit');
  });

  test('reads a budget file from a PowerShell redirect, and refuses a code page or a misspelt key', async () => {
    const dir = scratch({
      plain: budgets,
      utf16: Buffer.from(`\ufeff${budgets}\r\n`, 'utf16le'),
      legacy: Buffer.from(budgets.replace('app', 'café'), 'latin1'),
      typo: budgets.replace('"max"', '"maxx"'),
    });
    expect(await readBudgets(`${dir}/utf16`)).toEqual(await readBudgets(`${dir}/plain`));
    await expect(readBudgets(`${dir}/legacy`)).rejects.toThrow('is not UTF-8');
    await expect(readBudgets(`${dir}/typo`)).rejects.toThrow('budgets[0].maxx is not a known key');
  });
});

describe('merge', () => {
  const a = profileOf('/ci/1', [{ at: 'a.rb:1', objects: 1, bytes: 40 }]);

  test("drops a metric that one profile lacks, and keeps another's incompleteness", () => {
    const b = profileOf('/ci/2', [{ at: 'a.rb:1', objects: 2 }], {
      warnings: [{ code: 'killed', message: 'Killed.', incomplete: true }],
    });
    const merged = mergeProfiles([
      { name: 'a', profile: a },
      { name: 'b', profile: b },
    ]);
    expect(new ProfileView(merged).totals).toEqual({ objects: 3 });
    expect(merged.warnings).toMatchObject([{ code: 'metrics-dropped' }, { message: 'b: Killed.', incomplete: true }]);
  });

  test.each([
    ['a ./a', 'named twice'],
    ['-o a a js', 'both an input and the output'],
    ['a js', 'different runtimes'],
  ])('refuses %s', async (args, message) => {
    const js = profileOf('/ci/1', [{ at: 'a.js:1', bytes: 40 }], { runtime: 'node' });
    expect((await among({ a, js }, `merge ${args}`)).stderr).toContain(message);
  });
});
