import { copyFileSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync, mkdirSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { leanProfile } from '../../../../server/model/fold/lean-profile';
import { isFolded } from '../../../../server/model/profile/folded';
import { readProfile, writeProfile } from '../../../../server/model/profile/file';
import { isComplete } from '../../../../server/model/profile/model';
import { TRACKERS } from '../../../native/trackers';
import { heapline } from '../../../support/cli';
import { unitRows } from '../../../support/units';
import { answers, LIMITS, recordSuite, SUITE_FILES, TESTS, type Question } from './suite';

// The tests share their runs.
const dir = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')));
mkdirSync(`${dir}/gems/library-1.0/lib`, { recursive: true });
for (const [name, text] of Object.entries(SUITE_FILES)) writeFileSync(path.join(dir, name), text);
afterAll(() => rmSync(dir, { recursive: true, force: true }));

const runs = new Map<string, ReturnType<typeof recordSuite>>();
function record(name: string, ...rest: [env?: object, ruby?: (typeof TRACKERS)[number]]) {
  if (!runs.has(name)) runs.set(name, recordSuite(dir, name, ...rest));
  return runs.get(name)!;
}
const FOLDED = { HEAPLINE_MAX_STACKS: LIMITS.folded };
const [whole, folded] = [() => record('whole'), () => record('folded', FOLDED)];
const cli = (...args: string[]) => heapline(args, { cwd: dir });

/** What Ruby makes for its own caches depends on when it collects, and so is left out where classes are known. */
const OWN_CLASSES = ['Leaf', 'Item', 'Kept', 'Cache', 'String'].map((name) => `class=${name}`);

const OF_ALL_TESTS: Question[] = [
  { by: ['line', 'class'], where: OWN_CLASSES },
  { by: ['line', 'class'], where: OWN_CLASSES, forPeople: true },
  { by: ['line'], charge: 'total', where: OWN_CLASSES },
  { by: ['line', 'class'], where: [...OWN_CLASSES, 'unit=job'], forPeople: true },
];
const OF_EACH_TEST: Question[] = [
  { by: ['unit', 'line'] },
  { by: ['unit', 'line'], forPeople: true },
  { by: ['line'], where: ['unit=AppTest#test_7'], forPeople: true },
];

const objectsIn = (found: Record<string, number[]>) =>
  Object.fromEntries(Object.entries(found).map(([name, [objects]]) => [name, objects]));

/** For answers about all classes, in which two runs may differ by a few of Ruby's own objects. */
function expectNear(found: Record<string, number[]>, expected: Record<string, number[]>) {
  const objectsOf = (all: typeof found, name: string) => all[name]?.[0] ?? 0;
  const names = Object.keys({ ...found, ...expected });
  expect(names.length).toBeGreaterThan(5);
  expect(names.filter((name) => Math.abs(objectsOf(found, name) - objectsOf(expected, name)) > 20)).toEqual([]);
}

describe.each(TRACKERS)('on $name', (ruby) => {
  const recordAs = (kind: string, env = {}) => record(`${kind}-${TRACKERS.indexOf(ruby)}`, env, ruby);
  const AFTER = 'p Dir.glob("#{ENV["HEAPLINE_CAPTURE_DIR"]}/*/rows.*").size';

  test('a run that is sealed in volumes is read as whole as one that is not', async () => {
    const [plain, sealed] = [
      await recordAs('whole'),
      await recordAs('sealed', { HEAPLINE_MAX_STACKS: LIMITS.sealed, AFTER }),
    ];
    expect([Number(sealed.stdout) > 1, isFolded(sealed.profile)]).toEqual([true, false]);
    for (const question of [
      ...OF_ALL_TESTS,
      { by: ['unit', 'line', 'class'], where: OWN_CLASSES, charge: 'total' } as Question,
    ])
      expect(answers(sealed.profile, question)).toEqual(answers(plain.profile, question));
  });

  test('a folded run has the same own lines, in all and for each unit', async () => {
    const [plain, { profile }] = [await recordAs('whole'), await recordAs('folded', FOLDED)];
    expect([isFolded(profile), isComplete(profile), profile.units!.length]).toEqual([true, true, TESTS + 1]);
    expect(profile.rows.stack.length).toBeLessThan(plain.profile.rows.stack.length / 4);
    for (const question of OF_ALL_TESTS) expect(answers(profile, question)).toEqual(answers(plain.profile, question));
    for (const question of OF_EACH_TEST) expectNear(answers(profile, question), answers(plain.profile, question));
    // The rows by test add up to just the same as those with stacks. A new thread makes a few objects in no unit.
    for (const forPeople of [false, true]) {
      const question: Question = { by: ['line'], where: ['line=1-22'], forPeople };
      const inTests = answers(profile, { ...question, where: [...question.where!, 'unit=AppTest#*'] });
      expect(inTests).toEqual(answers(profile, question));
    }
  });
});

test('the suite has lines that pass control on, and a thread that its caller pays for', async () => {
  const { profile } = await folded();
  const leaves = (forPeople: boolean) =>
    objectsIn(answers(profile, { by: ['line'], where: ['class=Leaf'], forPeople }));
  expect(leaves(false)).toEqual({ 7: 64 * TESTS, 11: 64 * TESTS, 14: 512 * TESTS, 23: 8 * TESTS });
  expect(leaves(true)).toEqual({ 18: 64 * TESTS, 19: 64 * TESTS, 14: 512 * TESTS, 23: 8 * TESTS });
});

test('the cheap stacks of a library give way, and a costly one stays', async () => {
  const { profile } = await folded();
  const { stdout } = await cli('report', 'folded', '--charge', 'self', '--by', 'file,class', '--top', '0');
  expect(stdout).toMatch(/library\.rb +Cache\n/);
  expect(stdout).toMatch(/\(folded\) +Leaf\n/);
  expect(stdout).toContain("each single test's callers and classes");
  expect(answers(profile, { by: ['class'], where: ['unit=AppTest#test_7'] })).toHaveProperty(['(folded)']);
});

test('the fronts that need stacks work on a single test of a folded profile', async () => {
  await folded();
  const inTest = ['--where', 'unit=AppTest#test_7'];
  expect((await cli('report', 'folded', '--beneath', 'app.rb:14', ...inTest)).stdout).toMatch(/ 512 .* \(folded\)\n/);
  expect((await cli('export', 'folded', '--format', 'folded', ...inTest)).stdout).toContain(
    `App#list (app.rb:14);(folded) library code ${512 * 40}\n`,
  );
});

test('a table by unit has every test, and a job within them with its classes', async () => {
  await Promise.all([whole(), folded()]);
  const [expected, rows] = await Promise.all(
    ['whole', 'folded'].map((name) => unitRows(`${dir}/${name}`, '--where', 'phase=work')),
  );
  const perCall = (all: typeof rows) =>
    Object.fromEntries(
      Object.entries(all).flatMap(([name, row]) => (row.calls ? [[name, [Number(row.objectsPerCall)]]] : [])),
    );
  expectNear(perCall(rows), perCall(expected));
  expect(answers((await folded()).profile, { by: ['unit', 'class'] })['job Item'][0]).toBe(64 * 2 * TESTS);
});

test('workers share their stacks, and keep their own figures', async () => {
  // The parent's test is too small to seal a volume, so its rows are read after those of the later processes.
  const AFTER = 'AppTest.define_method(:test_small) { Object.new }; run.(["test_small"])';
  const [plain, { profile }] = [
    await record('whole-workers', { WORKERS: 3, AFTER }),
    await record('workers', { ...FOLDED, WORKERS: 3, AFTER }),
  ];
  expect(profile.warnings.map(({ code }) => code)).toEqual(['folded-detail']);
  const question: Question = { by: ['process', 'line'], where: ['line=7-21'] };
  expectNear(answers(profile, question), answers(plain.profile, question));
  expect(profile.rows.stack.length).toBeLessThan((await folded()).profile.rows.stack.length * 1.3);
});

test('another order is no change, and one test that makes more is found', async () => {
  await Promise.all([
    folded(),
    record('reversed', { ...FOLDED, REVERSE: 1 }),
    record('more', { ...FOLDED, REVERSE: 1, EXTRA: 1500 }),
  ]);
  expect((await cli('verify', 'folded', 'reversed')).stdout).toMatch(/^No change beyond the noise in 24 tests/);
  const { stdout, status } = await cli('verify', 'folded', 'more', '--format', 'json');
  const changed = JSON.parse(stdout).units.filter(({ verdict }) => verdict !== 'same');
  expect([status, changed.map(({ unit }) => unit)]).toEqual([1, ['AppTest#test_5']]);
  const check = (name: string) => cli('check', name, '--baseline', 'folded', '--by', 'unit');
  expect([(await check('reversed')).status, (await check('more')).status]).toEqual([0, 1]);
});

test('tests are not compared between folded runs with different numbers of workers', async () => {
  await Promise.all([folded(), record('two-workers', { ...FOLDED, WORKERS: 2 })]);
  const [verified, checked] = await Promise.all([
    cli('verify', 'folded', 'two-workers'),
    cli('check', 'two-workers', '--baseline', 'folded', '--by', 'unit'),
  ]);
  expect([verified.status, checked.status]).toEqual([2, 2]);
  expect(verified.stdout).toContain('a folded run needs the same number of workers');
  expect(checked.stderr).toContain('another number of workers');
});

test('what a damaged capture lost is no gain', async () => {
  const { profile } = await whole();
  const damage = { code: 'damaged-capture', message: 'The capture is damaged.', incomplete: true };
  const figures = { ...profile.rows.figures, bytes: profile.rows.figures.bytes!.map((bytes) => Math.round(bytes / 4)) };
  await writeProfile(`${dir}/damaged`, { ...profile, rows: { ...profile.rows, figures }, warnings: [damage] });
  const { status, stdout } = await cli('verify', 'whole', 'damaged');
  expect([status, stdout]).toEqual([2, expect.stringMatching(/^Not comparable: .* damaged capture/)]);
});

test('a folded profile can be merged, and compared with a whole one', async () => {
  const [{ profile }] = await Promise.all([folded(), whole()]);
  copyFileSync(`${dir}/folded`, `${dir}/again`);
  await cli('merge', 'folded', 'again', '-o', 'merged');
  const merged = await readProfile(`${dir}/merged`);
  for (const question of [OF_ALL_TESTS[0], OF_EACH_TEST[0]]) {
    const doubled = Object.entries(objectsIn(answers(profile, question))).map(([name, objects]) => [name, objects * 2]);
    expect(objectsIn(answers(merged, question))).toEqual(Object.fromEntries(doubled));
  }
  expect((await cli('verify', 'whole', 'folded')).stdout).toMatch(/^No change beyond the noise in 24 tests/);
});

test('the launcher deletes what it has folded, and another reader goes on from its checkpoint', async () => {
  const AFTER = `capture = ENV["HEAPLINE_CAPTURE_DIR"]
    2000.times { sleep 0.05 unless Dir.glob("#{capture}/*/rows").empty? }
    # The launcher may delete more meanwhile, but only what its next checkpoint holds.
    system("cp", "-R", capture, "copy", err: File::NULL)
    system("cp", "#{capture}/folded.checkpoint", "copy")`;
  const { profile } = await record('pruned', { HEAPLINE_MAX_STACKS: '9000', COLLECT: 1, AFTER });
  const [process] = readdirSync(`${dir}/copy`).filter((name) => name.startsWith('process-'));
  expect(readdirSync(`${dir}/copy/${process}`)).not.toContain('rows');
  expect((await cli('merge', 'copy', '-o', 'copied')).status).toBe(0);
  const [copied, plain] = [await readProfile(`${dir}/copied`), (await whole()).profile];
  for (const other of [profile, copied]) {
    for (const question of OF_ALL_TESTS)
      expect(objectsIn(answers(other, question))).toEqual(objectsIn(answers(plain, question)));
    expectNear(answers(other, OF_EACH_TEST[0]), answers(plain, OF_EACH_TEST[0]));
  }
});

test('a reset makes the sealed volumes void', async () => {
  const AFTER = 'Heapline.reset; run.(names.first(4))';
  const { profile } = await record('reset', { ...FOLDED, AFTER });
  expect([isFolded(profile), profile.units!.length]).toEqual([false, 5]);
  expect(answers(profile, { by: ['class'] }).Kept).toEqual([20, 800, 20]);
});

test('with malloc or a heap snapshot, a large run keeps those too', async () => {
  const { profile } = await recordSuite(dir, 'heap', FOLDED, undefined, ['--heap']);
  expect(isFolded(profile)).toBe(true);
  expect((await cli('heap', 'why', 'heap', '--where', 'class=Kept')).stdout).toContain('KEPT');
  const withMalloc = await recordSuite(dir, 'malloc', FOLDED, undefined, ['--malloc']);
  const question = OF_ALL_TESTS[0];
  expect(objectsIn(answers(withMalloc.profile, question))).toEqual(
    objectsIn(answers((await whole()).profile, question)),
  );
  expect(withMalloc.profile.rows.figures.mallocBytes!.some((bytes) => bytes >= 5000)).toBe(true);
});

test.for([whole, folded])('the least of a profile keeps its own lines and units', async (run) => {
  const { profile } = await run();
  const lean = leanProfile(profile);
  expect(lean.stacks.parent.length).toBeLessThan(profile.stacks.parent.length);
  for (const question of [...OF_ALL_TESTS.filter(({ charge }) => !charge), ...OF_EACH_TEST])
    expect(answers(lean, question)).toEqual(answers(profile, question));
});
