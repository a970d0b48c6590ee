// Where people work: the newest Ruby with YJIT, a Rails app, one test file, and a child for each job.
import path from 'node:path';
import { copyRailsExample } from '../support/rails-example';
import { GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { buildEmptyHooks, usablePeers } from './peers';
import { bestOf, costOf, printTable, ROUNDS, SCRATCH, underHeapline, type Contender, type Cost } from './timing';

const TRAFFIC = 'script/traffic.rb';
/** The peers get the short one, since memory_profiler needs gigabytes for a long one. */
const [SHORT, LONG] = ['5', process.env.BENCH_SCALE ?? '60'];

const cwd = copyRailsExample(path.join(SCRATCH, 'app'));
const emptyHooks = buildEmptyHooks();
const ruby = (name: string, ...args: string[]): Contender => ({
  name,
  command: [RUBY, '--yjit', ...args],
  cwd,
  env: GEM_ENV,
});
const heapline = (...args: string[]): Contender => ({
  ...ruby('Heapline'),
  command: underHeapline(ruby('', ...args).command),
});
const threeWays = (...args: string[]) => [
  ruby('plain', ...args),
  ruby('floor', '-r', emptyHooks, ...args),
  heapline(...args),
];
const times = (cost: Cost, base: Cost) => `${(cost.cpuSeconds / base.cpuSeconds).toFixed(2)}×`;
const seconds = ({ cpuSeconds }: Cost) => `${cpuSeconds.toFixed(2)} s`;

console.log(`Ruby ${RUBY_VERSION} --yjit\n`);
// Builds the tracker, and seeds the databases.
costOf(heapline(TRAFFIC, '1'));
costOf(ruby('warm-up', 'bin/rails', 'test'));

const runs = { [`${LONG} rounds of traffic`]: [TRAFFIC, LONG], 'Its tests': ['bin/rails', 'test'] };
printTable(
  ['The Rails example', 'Plain', 'Empty hooks', 'Heapline', 'Heapline over the floor'],
  Object.entries(runs).map(([name, args]) => {
    const { plain, floor, Heapline } = bestOf(threeWays(...args));
    return [name, seconds(plain), times(floor, plain), times(Heapline, plain), times(Heapline, floor)];
  }),
);

const start = bestOf([ruby('plain', '-e', '1'), heapline('-e', '1')], ROUNDS * 5);
const forks = path.resolve('test/workloads/fork_per_job.rb');
const child = bestOf([ruby('plain', forks), heapline(forks)]);
printTable(
  ['CPU time', 'Plain', 'Heapline'],
  [
    ['`ruby -e 1`', seconds(start.plain), seconds(start.Heapline)],
    [
      'A child of a million-object parent',
      ...[child.plain, child.Heapline].map(({ stdout }) => `${Number(stdout).toFixed(0)} ms`),
    ],
  ],
);

const peers = usablePeers().map(({ name, code }) =>
  ruby(name, '-e', `WORK = proc { load "${TRAFFIC}" }; ${code}`, SHORT),
);
const beside = bestOf([ruby('plain', TRAFFIC, SHORT), heapline(TRAFFIC, SHORT), ...peers], Math.min(ROUNDS, 2));
printTable(
  [`Boot and ${SHORT} rounds of traffic`, 'CPU', 'Peak memory'],
  Object.entries(beside).map(([name, cost]) => [
    name,
    name === 'plain' ? seconds(cost) : times(cost, beside.plain),
    `${(cost.peakBytes / 1e6).toFixed(0)} MB`,
  ]),
);
