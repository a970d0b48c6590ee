import { describe, expect, test } from 'vitest';
import { keyRecord } from '../../../server/analysis/report/records';
import { medianObjects } from '../../../server/model/profile/units';
import { query } from '../../../server/model/query/query';
import { ProfileView } from '../../../server/model/query/view';
import { profileRuby, type ProfiledRun } from '../../support/profile-ruby';
import { startRuby } from '../../support/running-ruby';
import { scratch } from '../../support/scratch';
import { profileCleanly, TRACKERS } from '../trackers';

/** The objects of a class, by unit or by phase. */
function countsOf(
  { profile }: Pick<ProfiledRun, 'profile'>,
  key: 'unit' | 'phase',
  className: string,
  figure = 'objects',
) {
  const view = new ProfileView(profile);
  const { rows } = query(view, { by: [key], charge: 'own', where: [{ key: 'class', value: className }] });
  return Object.fromEntries(rows.map((row) => [keyRecord(view, row, [key])[key], row.figures[figure as 'objects']]));
}

const unitOf = ({ profile }: Pick<ProfiledRun, 'profile'>, name: string) =>
  profile.units!.find((unit) => unit.name === name)!;

const PROGRAM = `
%w[Sized Nested Raced Fibered Inherited Forked Loaded Worked].each { Object.const_set(_1, Class.new) }
def make(klass, count) = count.times { klass.new }

sizes = [9000, 100, 1000, 1000, 300].map do |count|
  before = GC.stat(:total_allocated_objects)
  Heapline.unit(:sized) { make(Sized, count) }
  GC.stat(:total_allocated_objects) - before
end
puts sizes.sort[2]

def descend(depth) = Heapline.unit("inner") { make(Nested, 1); descend(depth - 1) if depth > 0 }
Heapline.unit("outer") { make(Nested, 10); descend(2); Heapline.unit("inner") { raise "x" } rescue make(Nested, 100) }
make(Nested, 1000)

# Before any thread, since ASan's allocator stays locked in the child if a thread is inside it at the fork.
Heapline.unit("forks") { make(Forked, 5); Process.wait(fork { make(Forked, 40); exit!(0) }) }

[["a", 3000], ["b", 5000]].map { |name, count| Thread.new { Heapline.unit(name) { count.times { Raced.new; Thread.pass } } } }.each(&:join)

fibers = [["c", 30], ["d", 50]].map { |name, count| Fiber.new { Heapline.unit(name) { count.times { Fibered.new; Fiber.yield } } } }
60.times { fibers.each { _1.resume if _1.alive? }; Fibered.new }

late = Queue.new
worker = Heapline.unit("parent") do
  Thread.new { make(Inherited, 7) }.join
  Fiber.new { make(Inherited, 20) }.resume
  Thread.new { late.pop; make(Inherited, 300) }
end
late << 1
worker.join

autoload :Lazy, "./lazy.rb"
Heapline.unit("loads") { make(Loaded, 1); Lazy; require_relative "library" }
load "./launched.rb"
`;

const FILES = {
  'lazy.rb': 'class Lazy; make(Loaded, 20); end',
  'library.rb': 'make(Loaded, 5000)',
  'launched.rb': 'make(Worked, 3); Heapline.unit("within") { make(Worked, 40); require_relative "deeper" }',
  'deeper.rb': 'make(Worked, 500)',
};

describe.for(TRACKERS)('$name', (ruby) => {
  test('allocations count for the calls and the phase that they are made in', async () => {
    const run = await profileCleanly(ruby, PROGRAM, { files: FILES });
    expect(unitOf(run, 'sized')).toMatchObject({ kind: 'custom', calls: 5, firstCalls: 1 });
    expect(Math.abs(medianObjects(unitOf(run, 'sized'))! - Number(run.outcome.stdout))).toBeLessThanOrEqual(8);
    expect(unitOf(run, 'sized').maxObjects).toBeGreaterThanOrEqual(9000);

    expect(countsOf(run, 'unit', 'Nested')).toEqual({ outer: 113, inner: 3, '(none)': 1000 });
    expect(run.figures('Nested').objects).toBe(1113);
    expect(unitOf(run, 'inner').calls).toBe(4);
    expect(countsOf(run, 'unit', 'Raced')).toEqual({ a: 3000, b: 5000 });
    expect(countsOf(run, 'unit', 'Fibered')).toEqual({ c: 30, d: 50, '(none)': 60 });
    expect(countsOf(run, 'unit', 'Inherited')).toEqual({ parent: 27, '(none)': 300 });
    expect(countsOf(run, 'unit', 'Forked')).toEqual({ forks: 45 });
    expect(unitOf(run, 'forks').calls).toBe(1);

    expect(countsOf(run, 'phase', 'Loaded')).toEqual({ work: 1, loading: 5020 });
    expect(unitOf(run, 'loads').maxObjects).toBeLessThan(100);
    expect(countsOf(run, 'phase', 'Worked')).toEqual({ work: 40, loading: 503 });
  });
});

test('a name that differs every time makes only so many units', async () => {
  const run = await profileRuby(
    '10_050.times { |i| Heapline.unit("order #{i}") { [] } }; Heapline.unit("order 1") { }',
  );
  expect(run.profile.units).toHaveLength(10_001);
  expect([unitOf(run, '(other units)').calls, unitOf(run, 'order 1').calls]).toEqual([50, 2]);
});

test('what malloc gives counts for its unit and phase', async () => {
  const source = 'Heapline.unit("big") { "x" * 3_000_000; require_relative "more" }';
  const { profile } = await profileRuby(source, { flags: ['--malloc'], files: { 'more.rb': '"x" * 7_000_000' } });
  const { rows } = query(new ProfileView(profile), {
    by: ['phase'],
    charge: 'own',
    where: [{ key: 'unit', value: 'big' }],
  });
  expect(rows.map(({ phase, figures }) => [phase, Math.floor(figures.mallocBytes! / 1e6)])).toEqual([
    ['loading', 7],
    ['work', 3],
  ]);
});

test('a reset forgets the calls, and none is counted while paused', async () => {
  const main = '$stdout.sync = true\nwhile (line = gets)\n  Heapline.unit(line.chomp) { Object.new }\n  puts\nend';
  const { recording, ask } = await startRuby(scratch({ 'main.rb': main }), { live: true });
  await ask('before');
  await recording.send('reset');
  await ask('after');
  await recording.send('pause');
  await ask('paused');
  await ask('after');
  const { units } = await recording.read();
  expect(units!.map(({ name, calls }) => [name, calls])).toEqual([['after', 1]]);
});
