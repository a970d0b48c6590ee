// Instructions and cache misses in the Ruby process, as Cachegrind simulates them. A busy machine does not change these.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ensureGem, GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { buildEmptyHooks } from './peers';
import { costOf, printTable, SCRATCH, underHeapline, WORKLOADS } from './timing';

const REPORT = path.join(SCRATCH, 'counts');
/** The last level has the size of a core's own cache, since other machines' work fills the shared one. */
const CACHES = ['--I1=32768,8,64', '--D1=32768,8,64', '--LL=1048576,16,64'];
const CACHEGRIND = ['valgrind', '--tool=cachegrind', '--cache-sim=yes', ...CACHES, `--cachegrind-out-file=${REPORT}`];

const flags = process.env.BENCH_RUBY_FLAGS?.split(' ') ?? [];
const counted = (...args: string[]) => [...CACHEGRIND, RUBY, ...flags, ...args];

/** Instructions, and the misses of data in the first level and the last. */
function countsOf(command: string[]): number[] {
  costOf({ name: command.join(' '), command, env: GEM_ENV });
  const report = readFileSync(REPORT, 'utf8');
  const [events, totals] = [/^events: (.*)/m, /^summary: (.*)/m].map((line) => line.exec(report)![1].split(' '));
  const count = (event: string) => Number(totals[events.indexOf(event)]);
  return [count('Ir'), count('D1mr') + count('D1mw'), count('DLmr') + count('DLmw')];
}

for (const gem of ['activerecord:>=7.2.2', 'sqlite3', 'graphql', 'liquid', 'kramdown']) ensureGem(gem);
const emptyHooks = buildEmptyHooks();
console.log(`Ruby ${[RUBY_VERSION, ...flags].join(' ')}\n`);
// Builds the tracker.
costOf({ name: 'warm-up', command: underHeapline([RUBY, '-e', '']) });

const scale = process.env.BENCH_SCALE ?? '1';
const chosen = Object.entries(WORKLOADS).filter(([name]) => process.env.BENCH_WORKLOADS?.includes(name) ?? true);
printTable(
  ['Over the floor', 'Instructions', 'Misses of 32 KB', 'Misses of 1 MB'],
  chosen.map(([name, file]) => {
    const [floor, tracked] = [counted('-r', emptyHooks, file, scale), underHeapline(counted(file, scale))].map(
      countsOf,
    );
    return [name, ...tracked.map((count, at) => `${(count / floor[at]).toFixed(2)}×`)];
  }),
);
