import { describe, expect, it } from 'vitest';
import { atLeast, smallestSlot } from '../support/rubies';
import { profileCleanly, TRACKERS, usesFallback } from './trackers';

describe.each(TRACKERS)('figures on $name', (ruby) => {
  it('counts objects, bytes and survivors on the line that made them', async () => {
    await profileCleanly(
      ruby,
      `Pair = Struct.new(:a, :b)
       HELD = []
       700.times { Pair.new(1, 2) } #=> Pair objects=700 retainedObjects=0..2
       300.times { HELD << Object.new } #=> Object objects=300 retainedObjects=300 retainedBytes=${300 * smallestSlot(ruby)}
       50.times { Array.new(500) } #=> Array objects=50 bytes=202000
       PIECE = ("y" * 2000).freeze
       10.times do
         text = String.new #=> String objects=10..11 bytes=1000000..2100000
         50.times { text << PIECE } #=> String objects=0
       end
       require "uri"
       40.times { URI("https://example.test/") } #=> URI::HTTPS objects=40
       40.times { Time.now } #=> Time objects=40
       NESTED = [[1], [2]].freeze
       100.times { HELD << NESTED.flatten } #=> Array retainedObjects=100
       100.times { NESTED.flatten } #=> Array objects=100..200
       WIDE = Array.new(3) { Array.new(9000) { Pair.new(Pair.new) } } #=> Pair retainedObjects=54000
       def finalizer_of(held) = proc { held }
       ObjectSpace.define_finalizer(HELD, finalizer_of(Array.new(30) { Pair.new })) #=> Pair retainedObjects=30
       def last_value = Array.new(900) { Pair.new } #=> Pair objects=900 retainedObjects=0
       last_value`,
    );
  });

  it('gives each kind of object the size that ObjectSpace.memsize_of does, dead or alive', async () => {
    const kinds = {
      String: 'LETTER * 5000',
      Array: 'Array.new(300, 1)',
      Hash: 'TABLE.dup',
      Wide: 'Wide.new',
      Row: 'Row.new',
      Integer: 'BIG + 1',
      Time: 'Time.at(1)',
      Proc: 'proc {}',
    };
    const run = await profileCleanly(
      ruby,
      `require "objspace"
       class Wide; def initialize = (@a = @b = @c = @d = @e = @f = @g = 1); end
       Row = Struct.new(*("a".."p").map(&:to_sym))
       TABLE = (1..50).to_h { |n| [n, n] }
       LETTER = "z"
       BIG = 7**900
       makers = [${Object.values(kinds).map((kind) => `-> { ${kind} }`)}].each { |maker| 3.times { maker.call } }
       puts makers.map { |maker| ObjectSpace.memsize_of(maker.call) }
       Heapline::Native.resume
       makers.each { |maker| 20.times { maker.call } }
       HELD = makers.map { |maker| maker.call }
       Heapline::Native.pause`,
      { flags: ['--paused'] },
    );
    const sizes = run.outcome.stdout.split('\n').map(Number);
    Object.keys(kinds).forEach((className, index) => {
      const rows = run.profile.rows;
      const made = [...rows.class.keys()].filter(
        (row) => run.profile.classes[rows.class[row]] === className && rows.figures.objects![row] === 20,
      );
      expect(
        made.map((row) => rows.figures.bytes![row]),
        className,
      ).toEqual([20 * sizes[index]]);
      expect(run.figures(className).retainedBytes, className).toBeGreaterThanOrEqual(sizes[index]);
    });
  });

  it('counts exactly what GC.stat counts', async () => {
    const run = await profileCleanly(
      ruby,
      `def counted
         gc, tracker = GC, Heapline::Native
         tracker.resume
         before = gc.stat(:total_allocated_objects)
         yield
         after = nil
         2.times { tracker.resume; after = gc.stat(:total_allocated_objects); tracker.pause }
         after - before
       end
       # Repeated calls fill call caches, which are objects too. A forked child starts its rows from zero.
       2.times { counted {} }
       Process.wait(fork do
         puts(counted do
           require "optparse"
           require "erb"
           Array.new(3) { |n| Thread.new { ERB.new("<%= #{n} %>").result * 2 } }.each(&:join)
           200.times { |n| Class.new { define_method(:"m#{n}") { [n] } }.new.send(:"m#{n}") }
           GC.start
           Enumerator.new { |out| 50.times { out << "x".dup } }.then { |items| 50.times { items.next } }
         end)
         $stdout.flush
       end)`,
      { flags: ['--paused'] },
    );
    const { rows } = run.profile;
    const inChild = rows.figures.objects!.filter((_, row) => rows.process[row] === 1);
    expect(Number(run.outcome.stdout)).toBeGreaterThan(5000);
    expect(inChild.reduce((sum, objects) => sum + objects, 0)).toBe(Number(run.outcome.stdout));
  });

  it("never shows the tracker's own objects", async () => {
    const run = await profileCleanly(ruby, '');
    // All that is left is Ruby compiling an empty program, which it does outside any frame.
    expect(run.profile.frames).toEqual([]);
    expect(run.totals.objects).toBeLessThan(40);
  });

  it('never calls a method of the program', async () => {
    await profileCleanly(
      ruby,
      `class Blank < BasicObject
         def method_missing(*) = ::Kernel.abort("called")
       end
       class Rude
         %i[name to_s inspect hash superclass object_id].each { |m| define_singleton_method(m) { abort "called" } }
         %i[class hash inspect].each { |m| define_method(m) { abort "called" } }
       end
       HELD = Array.new(30) { Blank.new } #=> Blank objects=30 retainedObjects=30
       30.times { Rude.new } #=> Rude objects=30`,
    );
  });

  it('counts the GC runs that objects survive', async () => {
    await profileCleanly(
      ruby,
      `class Old; end
       class Young; end
       GC.disable
       HELD = Array.new(100) { Old.new } #=> Old ageSum=400
       100.times { Young.new } #=> Young ageSum=0..8
       4.times { GC.start }`,
    );
  });

  // Before 3.3 the public API has these on the line after (Ruby bug 19456).
  it.runIf(atLeast(ruby, '3.3') || !usesFallback(ruby))('keeps a literal on its own line', async () => {
    await profileCleanly(
      ruby,
      `def label(n)
         "item #{n}" #=> String objects=100..200
       end #=> * objects=0
       def options(n)
         { n: n } #=> Hash objects=100
       end #=> * objects=0
       def pair(n)
         n += 1
         [n, n] #=> Array objects=100
       end
       def text(n)
         n += 1
         "plain" #=> String objects=100
       end
       100.times { |n| label(n); options(n); pair(n); text(n) }`,
    );
  });
});
