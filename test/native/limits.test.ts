import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { isFolded } from '../../server/model/profile/folded';
import { profileRuby } from '../support/profile-ruby';
import { unitRows } from '../support/units';
import { END_RUBIES, profileCleanly, TRACKERS } from './trackers';

/** Two call sites per level make 2^14 distinct stacks. */
const BRANCHING = `class Leaf; end
  def branch(n)
    return Leaf.new if n.zero?
    branch(n - 1)
    branch(n - 1)
  end`;

it.each(END_RUBIES)('stays exact with more sites than the tracker remembers, on $name', async (ruby) => {
  const run = await profileCleanly(ruby, `${BRANCHING}\n2.times { branch(17) }`);
  const { rows, classes } = run.profile;
  const counts = rows.figures.objects!.filter((_, row) => classes[rows.class[row]] === 'Leaf');
  expect(counts).toHaveLength(2 ** 17);
  expect(new Set(counts)).toEqual(new Set([2]));
});

describe.each(TRACKERS)('limits on $name', (ruby) => {
  it('folds stacks past the limit, and keeps the counts and lines', async () => {
    const source = `${BRANCHING.replace('if n.zero?', '$& #=> Leaf objects=16384')}\nbranch(14); print "done"`;
    const run = await profileRuby(source, { ruby, env: { HEAPLINE_MAX_STACKS: '1000' } });
    expect(run.outcome).toMatchObject({ status: 0, stdout: 'done' });
    expect([run.gaps, isFolded(run.profile)]).toEqual([[], true]);
  });

  it('keeps every unit and its lines after loading has used up the stacks', async () => {
    const files = { 'wide.rb': `${BRANCHING}\nbranch(12)` };
    const source = `require "./wide"
      class Item; end
      30.times { |n| Heapline.unit("job #{n}") { (n + 1).times { Item.new } } } #=> Item objects=465
      Heapline.unit("wide") { branch(12) }`;
    const run = await profileRuby(source, { ruby, files, env: { HEAPLINE_MAX_STACKS: '1000' } });
    expect([run.gaps, isFolded(run.profile)]).toEqual([[], true]);
    const saved = path.join(run.dir, 'run.heapline');
    const items = await unitRows(saved, '--where', 'class=Item');
    expect(Array.from({ length: 30 }, (_, n) => items[`job ${n}`].objects)).toEqual(
      Array.from({ length: 30 }, (_, n) => n + 1),
    );
    const leaves = await unitRows(saved, '--where', 'class=Leaf', '--where', 'phase=work');
    expect(Object.entries(leaves).map(([name, { objects }]) => [name, objects])).toEqual([['wide', 4096]]);
  });

  // A limit on file size fails writes as a full disk does, and needs no privilege.
  it('goes on when the capture cannot grow, and keeps the total', async () => {
    const run = await profileRuby(`${BRANCHING}\nProcess.setrlimit(:FSIZE, 1000); branch(14); print "done"`, { ruby });
    expect(run.outcome).toMatchObject({ status: 0, stdout: 'done' });
    expect(run.gaps).toEqual(['no-space']);
    const counted = run.figures('Leaf').objects! + run.figures('(unknown)').objects!;
    expect(counted).toBeGreaterThanOrEqual(16384);
    expect(counted).toBeLessThan(16400);
  });

  it('runs a child that cannot make its capture, and says that it is missing', async () => {
    const run = await profileRuby(`Process.setrlimit(:FSIZE, 1000); Process.wait(fork { print "child " * 2 })`, {
      ruby,
    });
    expect(run.outcome).toMatchObject({ status: 0, stdout: 'child child ' });
    expect(run.gaps).toEqual(['untracked-process']);
  });
});
