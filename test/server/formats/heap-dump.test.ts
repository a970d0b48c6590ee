import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { openProfile } from '../../../server/formats/open';
import { isComplete } from '../../../server/model/profile/model';
import { CLI, heapline, run } from '../../support/cli';
import { scratch } from '../../support/scratch';
import { censusOf, dumpsOf, PLAIN_RUBIES } from '../analysis/heap/programs';

const SOURCE = `Item = Class.new
ALL = Array.new(500) { Item.new }
def (ALL[0]).alone = 1
dump "heap.json"`;

const open = (lines: string[]) => openProfile(path.join(scratch({ dump: `${lines.join('\n')}\n` }), 'dump'));

async function realDump(ruby = PLAIN_RUBIES[0]) {
  const dir = await dumpsOf(SOURCE, { ruby });
  return { dir, lines: readFileSync(path.join(dir, 'heap.json'), 'utf8').trimEnd().split('\n') };
}

describe.each(PLAIN_RUBIES)('a dump of Ruby $name', (ruby) => {
  test('that is cut at the end of a line is incomplete', async () => {
    const { lines } = await realDump(ruby);
    expect((await open(lines)).warnings).toEqual([]);
    for (const share of [0.3, 0.99]) {
      const { warnings } = await open(lines.slice(0, lines.length * share));
      expect(warnings.filter(({ incomplete }) => incomplete)).toMatchObject([{ code: 'cut-dump' }]);
    }
  });
});

test('a cut dump fails a budget, and one from a pipe reads as from a file', async () => {
  const { dir, lines } = await realDump();
  writeFileSync(path.join(dir, 'cut.json'), `${lines.slice(0, lines.length / 2).join('\n')}\n`);
  expect((await heapline(['check', 'cut.json', '--max', 'retainedBytes=1GB'], { cwd: dir })).status).toBe(1);

  const totals = async (command: string) => {
    const script = `"$0" "$1" ${command} --format json`;
    return JSON.parse((await run('bash', ['-c', script, process.execPath, CLI], { cwd: dir })).stdout).totals;
  };
  const whole = await totals('report heap.json');
  expect(whole.retainedObjects).toBeGreaterThan(500);
  expect(await totals('report <(gzip < heap.json)')).toEqual(whole);
  expect(await totals('heap diff <(cat heap.json) <(cat heap.json)')).toMatchObject({ retainedObjects: 0 });
});

test('an object that another thread made in a slot already passed is no cut', async () => {
  const address = (slot: number) => `0x${(0x10000 + 40 * slot).toString(16)}`;
  const slots = Array.from({ length: 2000 }, (_, slot) => slot);
  const dump = (absent: number) => [
    JSON.stringify({ type: 'ROOT', root: 'vm', references: slots.map(address) }),
    ...slots.filter((slot) => slot !== absent).map((slot) => `{"address":"${address(slot)}","type":"STRING"}`),
  ];
  expect(isComplete(await open(dump(7)))).toBe(true);
  expect(isComplete(await open(dump(1999)))).toBe(false);
});

test('classes are named as usual in a dump without superclasses, as Ruby 3.0 writes', async () => {
  const { lines } = await realDump();
  const counts = async (some: string[]) => {
    const { classes } = censusOf(await open(some));
    return ['Class', 'Module', 'Item'].map((name) => classes.find((tally) => tally.name === name)?.objects);
  };
  const older = lines.map((line) => line.replace(/, "superclass":"\w+"|, "singleton":true/g, ''));
  expect(await counts(older)).toEqual(await counts(lines));
  expect((await counts(older))[2]).toBe(500);
});
