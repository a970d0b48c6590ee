// A call of which only a part was recorded counts in the totals, and in no figure per call.
import { describe, expect, test } from 'vitest';
import type { Profile } from '../../../server/model/profile/model';
import { heapline } from '../../support/cli';
import { profileRuby } from '../../support/profile-ruby';
import { END_RUBIES } from '../trackers';
import { MADE, madeBy, profileMade } from './made';

/** `start` leaves a call waiting half way, in a thread, and `finish` lets it go on. */
const HALVES = `
GO = Queue.new
KEPT = []
def call = Heapline.unit("work") { KEPT << make(50); yield if block_given?; make(50) }
def start = Thread.new { call { GO.pop } }.tap { |thread| Thread.pass until thread.stop? }
def finish(thread) = GO << true && thread.join
`;

function expectWholeCalls(profile: Profile, calls: number, cutObjects: number) {
  const [row] = madeBy(profile, 'unit');
  expect(row).toMatchObject({ unit: 'work', calls, objectsPerCall: 100, objects: 100 * calls + cutObjects });
  expect(profile.units).toMatchObject([{ calls, cutCalls: 1 }]);
  expect(profile.warnings.find(({ code }) => code === 'cut-calls')?.message).toMatch(/^1 call was cut short/);
}

describe.for(END_RUBIES)('$name', (ruby) => {
  test.for([
    ['a reset', 'thread = start; Heapline.reset; finish(thread); 3.times { call }', 50],
    ['a pause', '3.times { call }; thread = start; Heapline.stop; finish(thread)', 50],
    ['a resume', 'Heapline.stop; thread = start; Heapline.start; finish(thread); 3.times { call }', 50],
    ['the end of the main thread', '3.times { call }; start', 50],
    ['exit', '3.times { call }; call { exit }', 50],
    ['exit!', '3.times { call }; call { exit!(0) }', 50],
    ['a signal', '3.times { call }; call { Process.kill(:TERM, $$); sleep }', 50],
    ['a kill', '3.times { call }; call { Process.kill(:KILL, $$); sleep }', 50],
  ] as const)('by %s', async ([, ending, cutObjects]) => {
    const { profile } = await profileRuby(MADE + HALVES + ending, { ruby });
    expectWholeCalls(profile, 3, cutObjects);
  });

  test('a call that rescues its own exit, or raises an error, is whole', async () => {
    const ending = 'call { begin; exit; rescue SystemExit; end }; call { make(50); raise "no" } rescue nil';
    const { profile } = await profileMade(HALVES + ending, { ruby });
    expect(madeBy(profile, 'unit')).toMatchObject([{ calls: 2, objectsPerCall: 100 }]);
    expect(profile.warnings).toEqual([]);
  });

  test('objects, shared buffers and inner calls stay with their call when its rows are handed over', async () => {
    const run = await profileMade(
      `KEPT = []
       def inner = Heapline.unit("inner") { KEPT << make(10) << ("x" * 100_000).tap(&:dup); make(5) }
       def outer(count) = Heapline.unit("outer") { 2.times { inner }; KEPT << make(count); yield if block_given? }
       3.times { outer(1) }
       # More objects than a call lists, and objects that move.
       2.times { outer(300_000) { KEPT.pop.clear } }
       2.times { outer(1) { GC.compact } }
       thread = Heapline.unit("outer") { Thread.new { Heapline.unit("late") { KEPT << make(7); sleep } }.tap { |it| Thread.pass until it.stop? } }
       thread.wakeup.join`,
      { ruby },
    );
    const rows = Object.fromEntries(madeBy(run.profile, 'unit').map((row) => [row.unit, row]));
    expect(rows.inner).toMatchObject({ calls: 14, objects: 210, retainedObjects: 140 });
    expect(rows.outer).toMatchObject({ calls: 8, objects: 600_222, retainedObjects: 152 });
    expect(rows.late).toMatchObject({ calls: 1, objects: 7, retainedObjects: 7 });
    expect(Math.floor(run.figures('String', 3).retainedBytes! / 100_000)).toBe(14);
    expect(run.profile.warnings).toEqual([]);
  });
});

test('a unit without a whole call has totals, and nothing per call that a budget could pass', async () => {
  const { dir } = await profileMade(`${HALVES}call { exit }`);
  const cli = (...args: string[]) => heapline(args, { cwd: dir });
  const { rows } = JSON.parse((await cli('report', 'run.heapline', '--by', 'unit', '--format', 'json')).stdout);
  expect(rows.find(({ unit }) => unit === 'work')).toMatchObject({ calls: 0, objectsPerCall: null });
  expect((await cli('report', 'run.heapline', '--where', 'unit=work')).stdout).toMatch(
    /^work: .* in 1 unfinished call$/m,
  );
  const check = await cli('check', 'run.heapline', '--by', 'unit', '--max', 'objects=1000');
  expect([check.status, check.stderr]).toEqual([2, expect.stringContaining('No unit of the profile has a figure')]);
});
