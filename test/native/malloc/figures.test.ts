import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { unchargedOf } from '../../../server/model/profile/malloc-section';
import { atLeast, RUBIES, smallestSlot } from '../../support/rubies';
import { isSanitized } from '../trackers';
import { askedBy, IS_LINUX, MALLOC_TRACKERS, mallocRows, profileMalloc, sumOf } from './probe';

const KNOWN_CALLS = `require "./probe"; GC.start; GC.disable
use_every_function
kept = Array.new(10) { take(100_000) }
young = take(3000)
old = take(5000)
GC.start; give_back(young); 3.times { GC.start }; give_back(old)
peak = take(50_000_000); give_back(kept.pop)
give_back(peak)
grown = resize(kept.pop, 700_000); resize(grown, 1 << 60)
take_unlocked(40_000); take_wrapped(50_000)
take_relocked(60_000)
start_threads(5000); join_threads
Thread.new { take(11_000) }.join
Fiber.new { take(12_000); Fiber.yield }.resume
take(13_000)
GC.enable
held = Array.new(300_000) { Object.new }; held.clear; 4.times { GC.start }
puts GC.stat.values_at(:total_allocated_pages, :total_freed_pages), GC::INTERNAL_CONSTANTS[:HEAP_PAGE_SIZE]`;

// Each of these calls malloc at an awkward moment for a tracker.
const AWKWARD_MOMENTS = `require "./probe"; require "zlib"
start_threads(0)
pids = Array.new(5) { fork { take(9000); exit!(0) } }
join_threads
raise unless pids.all? { |pid| Process.wait2(pid)[1].success? }
8.times do
  threads = Array.new(6) do |n|
    Thread.new do
      Thread.current.report_on_exception = false
      Fiber.new { Zlib.inflate(Zlib.deflate("x" * 50_000)) }.resume
      take(1000); Thread.pass; take_unlocked(500)
      n.even? ? raise("stop") : Thread.current.kill
    end
  end
  threads.each { |thread| thread.join rescue nil }
end
200.times do |n|
  klass = Class.new { class_eval "def go(a, *b, c: 1, **d) = (@v#{n} = b; @w = @x = @y = @z = d; binding; proc { a })" }
  klass.new.go(1, 2, 3, 4, 5, 6, e: n).call
  n % 100 == 50 and GC.compact
end
def sink(text) = [text].each { |it| sink(it * 1) }
3.times { begin; sink("y" * 2000); rescue SystemStackError; end }
GC.stress = 1; eval("->(x) { x * 900 }").call("z"); GC.stress = false
take(77_000)`;

describe.runIf(IS_LINUX).each(MALLOC_TRACKERS)('malloc on $name', (ruby) => {
  it('gives each call to its line or its native caller', async () => {
    const run = await profileMalloc(KNOWN_CALLS, { ruby, env: allowingHugeRequests(ruby.env) });
    const { profile } = run;
    expect([run.outcome.status, run.gaps], run.outcome.stderr).toEqual([0, []]);
    const taken = (line: number) => askedBy(profile, 'take', line);

    expect(askedBy(profile, 'use_every_function')).toMatchObject({ bytes: 20_480, calls: 9, frees: 9, live: 0 });
    expect(taken(3)).toMatchObject({ bytes: 1_000_000, calls: 10, frees: 2, live: 800_000, atPeak: 1_000_000 });
    expect(taken(3)).toMatchObject({ lifespanSum: 8, lifespanMax: 4 });
    expect(taken(4)).toMatchObject({ lifespanSum: 1, lifespanMax: 1, atPeak: 0 });
    expect(taken(5)).toMatchObject({ lifespanSum: 4, lifespanMax: 4, atPeak: 0 });
    expect(taken(7)).toMatchObject({ bytes: 50_000_000, live: 0, atPeak: 50_000_000 });
    // The realloc that failed left its block as it was.
    expect(askedBy(profile, 'resize')).toMatchObject({ bytes: 700_000, calls: 1, frees: 0, live: 700_000, atPeak: 0 });
    expect([13, 14, 15].map((line) => taken(line).bytes)).toEqual([11_000, 12_000, 13_000]);
    expect(askedBy(profile, 'take_relocked', 11).bytes).toBe(60_000);

    const rows = mallocRows(profile);
    const library = path.join(run.dir, 'probe.so');
    expect(profile.files).toContainEqual({ path: library, kind: 'native' });
    expect(rows.find(({ frames }) => frames[0].method === 'unlocked_work')).toMatchObject({
      frames: [{ path: library, line: 0 }, { method: '(without the GVL)' }],
      figures: { mallocBytes: 40_000 },
    });
    expect(askedBy(profile, 'take_unlocked').bytes).toBe(0);
    expect(askedBy(profile, 'wrapped_work').bytes).toBe(50_000);
    expect(askedBy(profile, 'foreign_work')).toMatchObject({ bytes: 6e6, calls: 40_000, frees: 39_999, live: 200 });
    expect(askedBy(profile, 'early_work')).toMatchObject({ bytes: 7777, live: 0 });

    const [allocated, freed, pageBytes] = run.outcome.stdout.split('\n').map(Number);
    const pages = unchargedOf(profile)!;
    expect(pages.heapPagesAllocated).toBe(allocated);
    expect(pages.heapPagesFreed).toBeGreaterThanOrEqual(Math.max(freed, 1));
    expect(pages.heapPagesLiveBytes).toBe((allocated - pages.heapPagesFreed) * pageBytes);
    // The objects need at least this many pages, each with a descriptor from calloc.
    const descriptors = sumOf(rows.filter(({ frames }) => frames[1]?.method === '(heap pages)'));
    expect(descriptors.calls).toBeGreaterThan((250_000 * smallestSlot(ruby)) / pageBytes);
    const onThatLine = sumOf(
      rows.filter(({ frames }) => frames.some(({ line, path }) => line === 17 && path?.endsWith('main.rb'))),
    );
    if (!ruby.yjit) expect(onThatLine.calls).toBeLessThan(descriptors.calls / 2);

    const paths = rows.flatMap(({ frames }) => frames.map((frame) => frame.path ?? ''));
    expect(paths.filter((name) => /heapline(\.so|-boot|-malloc)/.test(name))).toEqual([]);
  });

  it('survives forks among busy threads, dying threads, compaction and stack overflow', async () => {
    // Deep stacks cost the fallback the square of their depth.
    const env = { RUBY_THREAD_VM_STACK_SIZE: '65536' };
    // GCC's AddressSanitizer leaves its allocator locked in a child that is forked while another thread is in it.
    const source = isSanitized(ruby)
      ? AWKWARD_MOMENTS.replace(/(pids = .*)\n(join_threads)/, '$2\n$1')
      : AWKWARD_MOMENTS;
    const { outcome, gaps, profile } = await profileMalloc(source, { ruby, env });
    expect([outcome.status, gaps], outcome.stderr).toEqual([0, []]);
    expect(askedBy(profile, 'take', 11)).toMatchObject({ bytes: 48_000, calls: 48 });
    expect(askedBy(profile, 'unlocked_work')).toMatchObject({ bytes: 24_000, calls: 48 });
    expect(askedBy(profile, 'take', 25).bytes).toBe(77_000);

    const inChildren = mallocRows(profile).filter(({ process }) => process > 0);
    const takenInChildren = inChildren.filter(({ frames }) => frames[0].method.endsWith('take'));
    expect(takenInChildren.map(({ figures }) => figures.mallocBytes)).toEqual([9000, 9000, 9000, 9000, 9000]);
    expect(inChildren.filter(({ frames }) => frames[0].method === 'foreign_work')).toEqual([]);
  });
});

describe.runIf(IS_LINUX)('threads that share native threads', () => {
  const rubies = RUBIES.filter((ruby) => atLeast(ruby, '3.3') && !ruby.yjit);
  if (rubies.length === 0) console.warn('SKIPPED: M:N threads need Ruby 3.3 or later in ~/.rubies.');

  it.skipIf(rubies.length === 0)('keep their lines after a sleep that ends before it begins', async () => {
    const source = `require "./probe"
      Array.new(4) { Thread.new { 100.times { sleep(0.000001); take(1000) } } }.each(&:join)`;
    for (const ruby of rubies) {
      const { profile } = await profileMalloc(source, { ruby, env: { RUBY_MN_THREADS: '1' } });
      expect(askedBy(profile, 'take', 2), ruby.name).toMatchObject({ bytes: 400_000, calls: 400 });
    }
  });
});

/** AddressSanitizer would end the program at the request that is meant to fail. */
function allowingHugeRequests({ ASAN_OPTIONS }: Record<string, string | undefined>) {
  return ASAN_OPTIONS ? { ASAN_OPTIONS: `${ASAN_OPTIONS}:allocator_may_return_null=1:log_path=asan` } : {};
}
