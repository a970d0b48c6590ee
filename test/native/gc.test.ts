import { describe, expect, it } from 'vitest';
import { profileRuby } from '../support/profile-ruby';
import { smallestSlot } from '../support/rubies';
import { profileCleanly, TRACKERS } from './trackers';

const CLASSES = 'class Stays; end; class Goes; end; HELD = []';

describe.each(TRACKERS)('garbage collection on $name', (ruby) => {
  it('follows objects, classes and code through compaction', async () => {
    await profileCleanly(
      ruby,
      `${CLASSES}
       late = Class.new
       3.times do
         gaps = []
         5000.times do
           HELD << Stays.new #=> Stays objects=15000 retainedObjects=15000 retainedBytes=${15_000 * smallestSlot(ruby)}
           gaps << Goes.new << Class.new #=> Goes objects=15000 retainedObjects=0..2
           HELD << late.new #=> Late objects=15000 retainedObjects=15000
           HELD << (+"") #=> String retainedObjects=15000
           HELD.last << ("x" * 100)
         end
         gaps.clear
         GC.compact
       end
       Late = late`,
    );
  });

  it('follows them through automatic compaction', async () => {
    await profileCleanly(
      ruby,
      `${CLASSES}
       GC.auto_compact = true
       12.times do
         gaps = []
         3000.times do
           HELD << Stays.new #=> Stays objects=36000 retainedObjects=36000
           gaps << Goes.new #=> Goes objects=36000 retainedObjects=0..2
         end
         gaps.clear
         GC.start(immediate_sweep: false)
       end`,
    );
  });

  it('counts under GC.stress, and with GC disabled', async () => {
    const run = await profileCleanly(
      ruby,
      `${CLASSES}
       at_exit { print GC.enable }
       GC.stress = true
       10.times { HELD << Stays.new; Class.new(Goes).new } #=> Stays objects=10 retainedObjects=10
       GC.stress = false
       at_exit { GC.disable }
       GC.disable
       5000.times { Goes.new } #=> Goes objects=5000 bytes=${5000 * smallestSlot(ruby)} retainedObjects=0..2`,
    );
    expect(run.outcome.stdout).toBe('true');
  });

  it('collects at the end although GC is disabled', async () => {
    const source = `${CLASSES}\n5000.times { Goes.new } #=> Goes retainedObjects=0..2\nprint GC.disable`;
    expect((await profileCleanly(ruby, source, { flags: ['--disable-gc'] })).outcome.stdout).toBe('true');
  });

  it('counts objects with finalizers, and keeps nothing alive that the program dropped', async () => {
    const run = await profileCleanly(
      ruby,
      `${CLASSES}
       done = proc {}
       500.times { ObjectSpace.define_finalizer(Goes.new, done) } #=> Goes objects=500 retainedObjects=0..2
       2000.times { |n| Class.new(Goes) { class_eval "def m = [#{n}]" }.new.m } #=> (anonymous Goes) objects=2000
       3.times { GC.start }
       print Goes.subclasses.size`,
    );
    expect(Number(run.outcome.stdout)).toBeLessThan(20);
  });

  it("works beside the standard library's allocation tracing", async () => {
    const run = await profileRuby(
      `${CLASSES}
       require "objspace"
       ObjectSpace.trace_object_allocations do
         100_000.times { |n| HELD << "#{n}" * 9 if n.even?; Goes.new } #=> Goes objects=100000 retainedObjects=0..2
         print ObjectSpace.allocation_sourceline(Stays.new) #=> Stays objects=1
       end
       HELD.clear
       2.times { GC.compact }`,
      { ruby },
    );
    expect(run.outcome).toMatchObject({ status: 0, stdout: '5' });
    // Through 3.3 its hook can start a GC, which then sends no events.
    expect(run.gaps.filter((code) => code !== 'lost-frees')).toEqual([]);
  });
});

it.each([
  ['stackprof', 'StackProf.run(mode: :object) { work }[:samples]'],
  ['memory_profiler', 'MemoryProfiler.report { work }.total_allocated'],
])('works beside %s', async (gem, call) => {
  const run = await profileRuby(
    `require "${gem}"; class Seen; end
     def work = 3000.times { Seen.new } #=> Seen objects=3000
     print ${call}`,
  );
  expect(Number(run.outcome.stdout)).toBeGreaterThanOrEqual(3000);
});
