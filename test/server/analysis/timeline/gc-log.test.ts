import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { timelinesOf, type ProcessTimeline } from '../../../../server/analysis/timeline/section';
import { gcSummary } from '../../../../server/analysis/timeline/summary';
import { timelineView } from '../../../../server/analysis/timeline/view';
import { readProfile } from '../../../../server/model/profile/file';
import { heapline } from '../../../support/cli';
import { DEFAULT_RUBY, RUBIES } from '../../../support/rubies';
import { startRuby } from '../../../support/running-ruby';
import { scratch } from '../../../support/scratch';

async function record(source: string, { ruby = DEFAULT_RUBY, flags = [] as string[], env = {} } = {}) {
  const cwd = scratch({ 'app.rb': source });
  const args = ['run', ...flags, '-o', 'app.heapline', '--', ...ruby.command, 'app.rb'];
  const run = await heapline(args, { cwd, env: { ...ruby.env, ...env } });
  const profile = await readProfile(path.join(cwd, 'app.heapline'));
  return { ...run, profile, timelines: timelinesOf(profile), printed: run.stdout.trim().split(/\s+/).map(Number) };
}

const countOf = ({ causes }: ProcessTimeline, major: boolean, cause: string) =>
  causes.find((it) => it.major === major && it.cause === cause)?.count ?? 0;

describe.each(RUBIES.filter(({ yjit }) => !yjit))('Ruby $name', (ruby) => {
  test('agrees with GC.stat on the runs, their causes and the heap', async () => {
    const { profile, timelines, printed } = await record(
      `before = GC.stat
      3.times { GC.start }
      2.times { GC.start(full_mark: false) }
      kept = Array.new(200_000) { Object.new }
      300.times { "x" * 1_000_000 }
      GC.start
      GC.disable
      puts %i[minor_gc_count major_gc_count time].map { |key| GC.stat(key) - before[key] }
      puts GC.stat.values_at(:heap_available_slots, :heap_allocated_pages, :heap_marked_slots)
      puts File.exist?("/proc/self") ? File.read("/proc/self/status")[/VmRSS:\\s*(\\d+)/, 1] : %x(ps -o rss= -p #$$)`,
      { ruby },
    );
    const [minorCount, majorCount, timeMs, slots, pages, marked, rssKiB] = printed;
    const [timeline] = timelines;
    const { samples, collections } = timeline;
    const summary = gcSummary(profile)!;

    expect(summary).toMatchObject({ minorCount, majorCount });
    expect([countOf(timeline, true, 'method'), countOf(timeline, false, 'method')]).toEqual([4, 2]);
    expect(countOf(timeline, false, 'newobj')).toBeGreaterThan(0);
    expect(countOf(timeline, false, 'malloc')).toBeGreaterThan(0);
    expect(collections.major.slice(0, 5)).toEqual([true, true, true, false, false]);
    // Two readings of the same CPU clock, around the same steps.
    expect(summary.timeMs / timeMs).toBeGreaterThan(0.7);
    expect(summary.timeMs / timeMs).toBeLessThan(1.4);
    expect(summary.timeMs).toBeLessThan(timeline.cpuMs);

    expect(samples.survivingObjects.at(-1)).toBe(marked);
    expect(samples.liveObjects.at(-1)).toBeGreaterThan(200_000);
    expect(samples.heapSlots.at(-1)! / slots).toBeCloseTo(1, 1);
    expect(samples.heapPages.at(-1)! / pages).toBeCloseTo(1, 1);
    expect(samples.rssBytes.at(-1)! / (rssKiB * 1024)).toBeCloseTo(1, 1);
    expect(samples.allocatedObjects.at(-1)! / 200_000).toBeCloseTo(1, 1);
  });

  test('blames GC.start for its run, even when a major one was due', async () => {
    const { timelines } = await record(
      `GC.disable
      GC.start
      kept = "x" * 50_000_000
      GC.start(full_mark: false)
      GC.start`,
      { ruby },
    );
    expect(timelines[0].causes.map(({ cause }) => cause)).toEqual(['method', 'method']);
  });

  test('gives a forked child its own log, which survives SIGKILL', async () => {
    const { timelines } = await record(
      `2.times { GC.start }
      Process.wait(fork { Object.new; 5.times { GC.start }; Process.kill(:KILL, Process.pid) })`,
      { ruby },
    );
    expect(timelines.map((timeline) => countOf(timeline, true, 'method')).sort()).toEqual([2, 5]);
  });
});

test('keeps the whole run, and exact totals, in a log of fixed size', async () => {
  const { profile, timelines } = await record(`2500.times do
    Heapline::Native.pause
    Heapline::Native.resume
    GC.start(full_mark: false)
  end`);
  const [{ samples, collections, droppedCollections, causes }] = timelines;
  const count = causes.reduce((sum, it) => sum + it.count, 0);
  expect(count).toBeGreaterThanOrEqual(2500);
  expect([collections.startMs.length, droppedCollections]).toEqual([2048, count - 2048]);
  expect(samples.timeMs.length).toBeLessThanOrEqual(1280);
  expect(samples.timeMs[0]).toBeLessThan(collections.startMs[0]);
  expect(samples.timeMs.at(-1)).toBeGreaterThan(collections.startMs.at(-1)!);
  expect(timelineView(profile)!.notes.join()).toContain('the latest 2,048 GC runs');
});

test('samples a run that never collects, and names its options', async () => {
  const { profile, timelines } = await record('5.times { 10_000.times { Object.new }; sleep 0.01 }', {
    flags: ['--disable-gc'],
    env: { RUBY_GC_HEAP_GROWTH_FACTOR: '1.1' },
  });
  expect(new Set(timelines[0].samples.liveObjects).size).toBeGreaterThan(5);
  expect(timelineView(profile)).toMatchObject({
    summary: 'No time in GC',
    notes: ['Run with disableGc=true, RUBY_GC_HEAP_GROWTH_FACTOR=1.1.'],
  });
});

test('shows GC runs while paused, but leaves them out of the totals', async () => {
  const { profile } = await record('3.times { GC.start }\nHeapline::Native.resume\nGC.start', { flags: ['--paused'] });
  const { summary, pauses, collections } = timelineView(profile)!;
  expect(summary).toContain('(0 minor, 1 major)');
  expect(pauses).toHaveLength(1);
  expect(collections.seconds.map((at) => at < pauses[0][1])).toEqual([true, true, true, false]);
});

test('states the share after a run, and does without a damaged section', async () => {
  const { profile, stderr, timelines } = await record('GC.start');
  expect(stderr).toMatch(/% of CPU time in GC \(0 minor, 1 major\)/);
  const [timeline] = timelines;
  const damaged = [null, 7, { ...timeline, process: 9 }, { ...timeline, samples: { ...timeline.samples, timeMs: [] } }];
  for (const section of [null, 'text', { processes: damaged }]) {
    expect(gcSummary({ ...profile, sections: { timeline: section } })).toBeUndefined();
  }
});

test("shows a GC that Heapline asked for, but not as the program's, and starts the totals again at a reset", async () => {
  const cwd = scratch({
    'main.rb': '$stdout.sync = true\nGC.disable\nwhile $stdin.gets\n  GC.start\n  puts "collected"\nend',
  });
  const { recording, ask } = await startRuby(cwd, { live: true });
  const collect = () => ask('');

  await collect();
  await collect();
  await recording.send('collect');
  const watched = timelineView(await recording.read())!;
  expect(watched.summary).toContain('(0 minor, 2 major)');
  expect(watched.causes.map(({ code }) => code).sort()).toEqual(['heapline', 'method']);

  await recording.send('reset');
  await collect();
  const reset = timelineView(await recording.read())!;
  expect(reset.summary).toContain('(0 minor, 1 major)');
  expect(reset.pauses).toEqual([[expect.any(Number), expect.any(Number)]]);
});
