import path from 'node:path';
import { sum } from '../../server/base/sum';
import { readProfile } from '../../server/model/profile/file';
import { inCopyOfApp, PAGES } from './app-under-test';
import { RUBY } from './bench-gems';
import { buildEmptyHooks, usablePeers } from './peers';
import { costOf, megabytes, printTable, readTimes, SCRATCH, timed, underHeapline, type Contender } from './timing';
import { inTurns } from './turns';

/** `headline` has the others, which take many minutes or gigabytes here. */
const FASTEST_PEER = 'memory-profiler';
/** The peer's gems are in no Gemfile, and must not choose versions before the app's bundle has. */
const BEFORE_A_PEER = `gems = %w[memory-profiler console fiber-annotation fiber-local fiber-storage]
folders = gems.flat_map { |name| Gem::Specification.find_by_name(name).full_require_paths }
require "bundler/setup"
$LOAD_PATH.concat(folders)
script = ARGV.shift
WORK = proc { load script }`;
const PROFILE = path.join(SCRATCH, 'pages.heapline');
const timesOf = (name: string) => path.join(SCRATCH, `${name}.time`);

function heapline(name: string, buildFlags: string, output?: string, flags: string[] = []): Contender {
  const plain = inCopyOfApp(name, PAGES, { HEAPLINE_CFLAGS: buildFlags });
  // Builds the tracker.
  costOf({ ...plain, command: underHeapline([RUBY, '-e', '1']) });
  return { ...plain, command: underHeapline(timed(plain.command, timesOf(name)), flags, output) };
}

/** What decides the tracker's cost, by which one app can be compared with another. */
async function printShape(): Promise<void> {
  const { frames, stacks, rows } = await readProfile(PROFILE);
  const depths = new Int32Array(stacks.parent.length);
  stacks.parent.forEach((parent, node) => (depths[node] = (depths[parent] ?? 0) + 1));
  const objects = [...rows.figures.objects!];
  const meanDepth = sum(objects.map((count, row) => count * (depths[rows.stack[row]] ?? 0))) / sum(objects);
  printTable(
    ['Objects', 'Mean depth', 'Frames', 'Stack nodes', 'Rows'],
    [[sum(objects), meanDepth.toFixed(0), frames.length, depths.length, objects.length]],
  );
}

export async function measurePages(): Promise<void> {
  const [script, ...args] = PAGES;
  const peers = usablePeers().filter(({ name }) => name === FASTEST_PEER);
  const tracked = [
    heapline('`heapline run`', '', PROFILE),
    heapline('with --deep', '', undefined, ['--deep']),
    heapline('without probes', '-DHL_WITHOUT_PROBES'),
    heapline('without surveys', '-DHL_WITHOUT_SURVEYS'),
  ];
  const { seconds, ratios, peakBytes } = await inTurns([
    inCopyOfApp('plain', PAGES),
    inCopyOfApp('empty hooks', ['-r', buildEmptyHooks(), ...PAGES]),
    ...tracked,
    ...peers.map(({ name, code }) => inCopyOfApp(name, ['-e', `${BEFORE_A_PEER}; ${code}`, script, ...args])),
  ]);
  // The largest process may be the CLI, so these are of Ruby's, in the last round.
  for (const { name } of tracked) peakBytes[name] = readTimes(timesOf(name)).peakBytes;
  printTable(
    [`Pages, plain in ${seconds.toFixed(1)} s`, 'CPU', "Ruby's peak"],
    Object.entries(ratios).map(([name, ratio]) => [name, `${ratio.toFixed(2)}×`, megabytes(peakBytes[name])]),
  );
  await printShape();
}
