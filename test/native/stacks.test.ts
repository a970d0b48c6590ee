import path from 'node:path';
import { describe, expect, it } from 'vitest';
import type { ProfiledRun } from '../support/profile-ruby';
import { seededRandom } from '../support/random';
import { randomProgram } from './random-program';
import { isSanitized, profileCleanly, TRACKERS, usesFallback } from './trackers';

const SEEDS = Array.from({ length: Number(process.env.HEAPLINE_TEST_SEEDS ?? 3) }, (_, index) => index + 1);

/** The profile's stacks as the program prints its own. */
function probeStacks(run: ProfiledRun): string[] {
  const counts = new Map<string, number>();
  for (const { frames, objects } of run.stacks('Probe')) {
    const places = frames
      .filter(({ file }) => run.profile.files[file]?.path.startsWith(run.dir))
      .map(({ file, line }) => `${path.basename(run.profile.files[file].path)}:${line}`);
    const stack = places.filter((place, index) => place !== places[index - 1]).join(' ');
    counts.set(stack, (counts.get(stack) ?? 0) + objects);
  }
  return [...counts].map(([stack, count]) => `${count} ${stack}`).sort();
}

describe.each(TRACKERS.map((ruby, index) => ({ ...ruby, index })))('stacks on $name', (ruby) => {
  it.each(SEEDS)('agree with Ruby, allocation by allocation, in random program %i', async (seed) => {
    // The public API gives a rescue clause a second frame, on another line, and does not tell it from a block's.
    const { 'main.rb': main, ...files } = randomProgram(seededRandom(seed * 100 + ruby.index), !usesFallback(ruby));
    const env = usesFallback(ruby) ? {} : { HEAPLINE_STACKS: 'check' };
    const run = await profileCleanly(ruby, main, { files, env });

    const seen = run.outcome.stdout.trim().split('\n').sort();
    expect(seen.length).toBeGreaterThan(2);
    expect(probeStacks(run)).toEqual(seen);
    if (usesFallback(ruby)) return;
    const [, checked] = /^0 of (\d+) stacks/.exec(run.profile.warnings[0].message)!;
    expect(Number(checked)).toBeGreaterThanOrEqual(run.totals.objects!);

    // An ordinary run goes from a stack's print straight to its row, which a checked one never does.
    if (!isSanitized(ruby)) expect(probeStacks(await profileCleanly(ruby, main, { files }))).toEqual(seen);
  });
});
