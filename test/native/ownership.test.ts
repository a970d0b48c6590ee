import { describe, expect, it } from 'vitest';
import { heapline, run } from '../support/cli';
import { atLeast } from '../support/rubies';
import { END_RUBIES, INTERPRETERS, profileCleanly, TRACKERS } from './trackers';

const MADE = '#=> * bytes=1000000..1020000';
const SHARED = '#=> * bytes=0..20000';

/** Ways to share the buffer of `made`, some of which then take it from its first owner. */
const SHARINGS = {
  '"y" * 100_000': [
    'made.dup',
    'made =~ /y/',
    'made[5..]',
    'made.slice!(0, 5)',
    'String.new.replace(made)',
    '{ made => 1 }',
    'SINK.write(made)',
    'made.dup; made.clear',
    'made.match(/y/); made.replace("")',
  ],
  'Array.new(12_500, 1)': ['made.dup', 'made.first(90)', 'made.drop(5)', 'made.shift', 'made.first(90); made.clear'],
};

it.each(INTERPRETERS)('leaves objects the slots that they have in a plain run of $name', async (ruby) => {
  const source = `require "objspace"
    class Three
      def initialize = (@a = @b = @c = 1)
    end
    print ObjectSpace.memsize_of(Three.new)`;
  const plain = await run(ruby.executable, ['-e', source], { env: ruby.env });
  expect(plain.stdout).toMatch(/^\d+$/);
  expect((await profileCleanly(ruby, source)).outcome.stdout).toBe(plain.stdout);
});

describe.each(TRACKERS)('whose bytes and class on $name', (ruby) => {
  it('leaves a shared buffer on the line that made it', async () => {
    const cases = Object.entries(SHARINGS).flatMap(([make, sharings]) =>
      sharings.map((share) => `10.times do\nmade = ${make} ${MADE}\n${share} ${SHARED}\nend`),
    );
    await profileCleanly(
      ruby,
      `SINK = File.open(File::NULL, "w")
       ${cases.join('\n')}
       1000.times do
         small = Array.new(130, 1) #=> Array bytes=1070000..1100000
         small.dup #=> * bytes=0..200000
       end
       def copy_of_dropped
         rows = Array.new(125_000, 1) #=> Array retainedObjects=0 retainedBytes=1000000
         rows.dup #=> * retainedBytes=0..1000
       end
       KEPT = Thread.new { copy_of_dropped }.value
       GC.compact
       Heapline::Native.pause
       UNSEEN = "z" * 1_000_000
       Heapline::Native.resume
       UNSEEN.dup #=> * bytes=0..1000
       SEEN = "z" * 1_000_000 #=> String retainedBytes=1000000..1001000
       Heapline::Native.pause
       SEEN.dup`,
    );
  });

  it('counts an object under the class that it gets after its birth', async () => {
    await profileCleanly(
      ruby,
      `class Table < Hash; end
       class Text < String; end
       class List < Array; end
       class Pattern < Regexp; end
       module Marked; end
       NESTED, TEXT, PATTERN, MARKED = [Table[1, List[Table[]]], Text.new("x"), Pattern.new("x"), List[].extend(Marked)].map { Marshal.dump(_1) }
       9000.times { Marshal.load(NESTED) } #=> Table objects=18000
       9000.times { Marshal.load(NESTED) } #=> List objects=9000
       300.times { Marshal.load(TEXT) } #=> Text objects=300
       300.times { Marshal.load(PATTERN) } #=> Pattern objects=300
       300.times { Marshal.load(MARKED) } #=> List objects=300
       KEPT = Array.new(300) { Marshal.load(TEXT) } #=> Text objects=300 retainedObjects=300
       def reload
         dumped = Marshal.dump(Object.const_set(:Reloaded, Class.new(Hash)).new)
         100.times { Marshal.load(dumped) } #=> Reloaded objects=2000
         Object.send(:remove_const, :Reloaded)
       end
       20.times { |n| reload; n % 5 == 0 ? GC.compact : GC.start(immediate_sweep: false) }`,
    );
  });

  it("keeps a dead object's class when compaction moves another class to its address", async () => {
    await profileCleanly(
      ruby,
      `class List < Array; end
       MARKED = Marshal.dump(List[].extend(Comparable))
       GC.disable
       3000.times { Marshal.load(MARKED) } #=> List objects=3000
       LATER = Array.new(3000) { Class.new(String) }
       GC.enable
       GC.compact`,
    );
  });
});

describe.each(INTERPRETERS)('what is retained on $name', (ruby) => {
  it("leaves out what only dead objects' finalizers held", async () => {
    const source = `class Payload; end
      def holding(held) = proc { held }
      def drop(held) = ObjectSpace.define_finalizer(Object.new, holding(held))
      def chain = Object.new.tap { ObjectSpace.define_finalizer(_1, holding(Payload.new)) } #=> Payload objects=50 retainedObjects=0
      GC.disable
      Process.wait(fork do
        Thread.new { 50.times { drop(Payload.new) } }.join #=> Payload objects=50 retainedObjects=0
        ObjectSpace.define_finalizer($live = Object.new, holding(Payload.new)) #=> Payload retainedObjects=${atLeast(ruby, '3.4') ? '0..1' : 1}
        exit!(0)
      end)
      Thread.new { 50.times { drop(Payload.new) } }.join #=> Payload objects=50 retainedObjects=0
      Thread.new { 50.times { drop(chain) } }.join
      Thread.new { rounds = 0; rearm = proc { ObjectSpace.define_finalizer(Object.new, rearm) if (rounds += 1) < 100 }; rearm.call; nil }.join`;
    await profileCleanly(ruby, source);
  });

  it('is counted without running a finalizer while a thread lives, which Ruby would not do', async () => {
    const run = await profileCleanly(
      ruby,
      `class Dropped; end; class SelfHeld; end; class InThread; end
       $VERBOSE = nil
       REPORT = proc { $stdout.syswrite($thread.alive? ? "early " : "late ") }
       def drop = ObjectSpace.define_finalizer([Dropped.new], REPORT) #=> Dropped objects=3 retainedObjects=0
       def hold(it) = ObjectSpace.define_finalizer(it, proc { it })
       GC.disable
       $thread = Thread.new { held = InThread.new; sleep; held } #=> InThread retainedObjects=1
       Thread.pass until $thread.stop?
       Thread.new { 3.times { drop }; hold(SelfHeld.new); nil }.join #=> SelfHeld retainedObjects=1`,
    );
    expect(run.outcome.stdout).toBe('late late late ');
  });
});

describe.each(END_RUBIES)('sizes in words on $name', (ruby) => {
  it('lists threads and shared buffers as holders, and marks a size that is only a slot', async () => {
    const run = await profileCleanly(
      ruby,
      `Array.new(20) { Thread.new { sleep } }.each { |thread| Thread.pass until thread.stop? } #=> Thread retainedBytes=20000000..22000000
       $queue = Array.new(1_000_000, 1)
       $queue.shift
       900.times { Encoding::Converter.allocate }`,
      { flags: ['--heap'] },
    );
    const ask = async (...args: string[]) => (await heapline([...args, 'run.heapline'], { cwd: run.dir })).stdout;
    const holders = await ask('heap', 'why');
    expect(holders).toMatch(/^Thread\n +20 objects \(21 MB\)/m);
    expect(holders).toMatch(/^\$queue → Array\n.* holding 8 MB/m);
    expect(holders).not.toMatch(/Not listed: .* MB\)/);
    const report = await ask('report');
    expect(report).toMatch(/kB\+ .* main\.rb:4$/m);
    expect(report).toMatch(/ 8 MB [^+\n]* main\.rb:2$/m);
    expect(report).toContain('+ Some objects of Encoding::Converter count only as their heap slot');
  });
});
