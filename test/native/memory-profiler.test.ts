// Needs gems.
import path from 'node:path';
import { expect, it } from 'vitest';
import { INTERNAL_CLASS } from '../../server/model/profile/model';
import { query } from '../../server/model/query/query';
import { ProfileView } from '../../server/model/query/view';
import { run } from '../support/cli';
import { profileRuby } from '../support/profile-ruby';
import { atLeast, DEFAULT_RUBY } from '../support/rubies';

/** Both tools see a third, warm run of the workload. */
const WARM_UP = `require "json"
  $VERBOSE = nil
  ARGV.replace(["0.02"])
  work = proc { load ${JSON.stringify(path.resolve('test/workloads/liquid_page.rb'))} }
  2.times(&work)`;

const UNDER_PEER = `${WARM_UP}
  MemoryProfiler::Results.prepend(Module.new do
    def register_results(allocated, *)
      puts JSON.generate(allocated.values.map { |stat| [*stat.location.split(":"), stat.class_name, 1, stat.memsize] })
      self
    end
  end)
  MemoryProfiler.report(&work)`;

/** memory_profiler turns the GC off. With it on, Ruby has to make some interned strings anew. */
const UNDER_HEAPLINE = `${WARM_UP}
  3.times { GC.start }
  GC.disable
  Heapline::Native.resume; work.call; Heapline::Native.pause`;

type Entry = [file: string, line: number | string, className: string, objects: number, bytes: number];

/** Objects and bytes in the gem, by `key`. */
function tally(entries: Entry[], key: (entry: Entry) => string): Record<string, number[]> {
  const sums: Record<string, number[]> = {};
  for (const entry of entries) {
    const [file, , className, objects, bytes] = entry;
    if (!file.includes('/liquid-') || className === INTERNAL_CLASS) continue;
    const name = `${key(entry)} ${className.replace(/^\(anonymous.*|^<<Unknown>>/, 'anonymous')}`;
    sums[name] = [(sums[name]?.[0] ?? 0) + objects, (sums[name]?.[1] ?? 0) + bytes];
  }
  return sums;
}

it('agrees with memory_profiler on the objects and bytes of each line of the Liquid workload', async () => {
  const theirs: Entry[] = JSON.parse((await run('ruby', ['-rmemory_profiler', '-e', UNDER_PEER])).stdout);
  const { profile } = await profileRuby(UNDER_HEAPLINE, { flags: ['--paused'] });
  const ours = query(new ProfileView(profile), { by: ['line', 'class'], charge: 'self' }).rows.map((row): Entry => {
    const { file, line } = profile.frames[row.frame];
    return [profile.files[file].path, line, profile.classes[row.class], row.figures.objects!, row.figures.bytes!];
  });

  const byFile = ([file]: Entry) => file;
  expect(tally(ours, byFile)).toEqual(tally(theirs, byFile));

  const [ourLines, theirLines] = [ours, theirs].map((entries) => tally(entries, ([file, line]) => `${file}:${line}`));
  const differing = Object.keys(theirLines).filter((key) => String(theirLines[key]) !== String(ourLines[key]));
  expect(Object.keys(theirLines).length).toBeGreaterThan(50);
  // Before 3.3 Ruby gives memory_profiler a neighbouring line for a few literals (Ruby bug 19456).
  expect(differing.length).toBeLessThanOrEqual(atLeast(DEFAULT_RUBY, '3.3') ? 0 : 4);
});
