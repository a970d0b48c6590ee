// Where people work: the newest Ruby with YJIT, a Rails app, its tests, and a child for each job.
import path from 'node:path';
import { copyRailsExample } from '../support/rails-example';
import { GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { buildEmptyHooks, usablePeers } from './peers';
import { bestOf, costOf, megabytes, printTable, ROUNDS, SCRATCH, underHeapline, type Contender } from './timing';
import { inTurns, type Standings } from './turns';

const TRAFFIC = 'script/traffic.rb';
const [SHORT, LONG] = ['5', process.env.BENCH_SCALE ?? '100'];

const emptyHooks = buildEmptyHooks();
const peers = usablePeers();
const apps = new Map<string, string>();

/** Each contender has its own copy of the app, with its databases seeded, since they run side by side. */
function appOf(name: string): string {
  if (!apps.has(name)) {
    const cwd = copyRailsExample(path.join(SCRATCH, `app-${apps.size}`));
    for (const args of [
      [TRAFFIC, '1'],
      ['bin/rails', 'test'],
    ])
      costOf({ name: 'warm-up', command: [RUBY, ...args], cwd, env: GEM_ENV });
    apps.set(name, cwd);
  }
  return apps.get(name)!;
}

const ruby = (name: string, ...args: string[]): Contender => ({
  name,
  command: [RUBY, '--yjit', ...args],
  cwd: appOf(name),
  env: GEM_ENV,
});
function heapline(...args: string[]): Contender {
  const plain = ruby('Heapline', ...args);
  return { ...plain, command: underHeapline(plain.command) };
}
const threeWays = (...args: string[]) => [
  ruby('plain', ...args),
  ruby('empty hooks', '-r', emptyHooks, ...args),
  heapline(...args),
];
const traffic = (rounds: string, others = peers) => [
  ...threeWays(TRAFFIC, rounds),
  ...others.map(({ name, code }) => ruby(name, '-e', `WORK = proc { load "${TRAFFIC}" }; ${code}`, rounds)),
];

function cellOf({ seconds, ratios, peakBytes }: Standings, name: string): string {
  if (!(name in ratios)) return '';
  const cpu = name === 'plain' ? `${seconds.toFixed(2)} s` : `${ratios[name].toFixed(2)}×`;
  return `${cpu}, ${megabytes(peakBytes[name])}`;
}

console.log(`Ruby ${RUBY_VERSION} --yjit\n`);
// Builds the tracker.
costOf(heapline(TRAFFIC, '1'));

const runs = [
  await inTurns(threeWays('bin/rails', 'test')),
  await inTurns(traffic(SHORT)),
  // Here memory_profiler would need many gigabytes.
  await inTurns(
    traffic(
      LONG,
      peers.filter(({ name }) => name !== 'memory_profiler'),
    ),
  ),
];
printTable(
  ['CPU, peak memory', 'Its tests', `${SHORT} rounds of traffic`, `${LONG} rounds`],
  Object.keys(runs[1].ratios).map((name) => [name, ...runs.map((run) => cellOf(run, name))]),
);

const start = bestOf([ruby('plain', '-e', '1'), heapline('-e', '1')], ROUNDS * 5);
const forks = path.resolve('test/workloads/fork_per_job.rb');
const child = bestOf([ruby('plain', forks), heapline(forks)]);
printTable(
  ['CPU time', 'Plain', 'Heapline'],
  [
    ['`ruby -e 1`', ...[start.plain, start.Heapline].map(({ cpuSeconds }) => `${cpuSeconds.toFixed(2)} s`)],
    [
      'A child of a million-object parent',
      ...[child.plain, child.Heapline].map(({ stdout }) => `${Number(stdout).toFixed(0)} ms`),
    ],
  ],
);
