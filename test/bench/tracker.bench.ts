// The tracker's cost beside the floor and its peers. BENCH_RUBY picks the Ruby, BENCH_WORKLOADS some workloads,
// and BENCH_PARTS some of start, peers and long.
import { ensureGem, GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { buildEmptyHooks, usablePeers } from './peers';
import {
  bestOf,
  costOf,
  LONG_SCALES,
  megabytes,
  printTable,
  ROUNDS,
  underHeapline,
  WORKLOADS,
  type Contender,
} from './timing';
import { inTurns } from './turns';

const parts = process.env.BENCH_PARTS ?? 'start,peers,long';

for (const gem of ['activerecord:>=7.2.2', 'sqlite3', 'graphql', 'liquid', 'kramdown']) ensureGem(gem);
const peers = usablePeers();
const emptyHooks = buildEmptyHooks();
const flags = process.env.BENCH_RUBY_FLAGS?.split(' ') ?? [];
const ruby = (name: string, ...args: string[]): Contender => ({
  name,
  command: [RUBY, ...flags, ...args],
  env: GEM_ENV,
});
const heapline = (...args: string[]): Contender => ({
  ...ruby('Heapline'),
  command: underHeapline(ruby('', ...args).command),
});
const times = (ratio: number) => `${ratio.toFixed(ratio < 10 ? 2 : 0)}×`;

console.log(`Ruby ${[RUBY_VERSION, ...flags].join(' ')}\n`);
costOf(heapline('-e', '1'));
if (parts.includes('start')) {
  const start = bestOf([ruby('plain', '-e', '1'), heapline('-e', '1')], 20);
  const added = (field: 'cpuSeconds' | 'wallSeconds') => `${(start.Heapline[field] - start.plain[field]).toFixed(2)} s`;
  printTable(['Added to `ruby -e 1`', 'CPU', 'Wall'], [['Heapline', added('cpuSeconds'), added('wallSeconds')]]);
}

const chosen = Object.entries(WORKLOADS).filter(([name]) => process.env.BENCH_WORKLOADS?.includes(name) ?? true);

// A peer gets a short run, since some need gigabytes for a long one.
if (parts.includes('peers')) {
  const results = chosen.map(([workload, file]) => {
    const scale = workload === 'churn' ? '0.5' : '2';
    const under = ({ name, code }: (typeof peers)[number]) =>
      ruby(name, '-e', `WORK = proc { load ${JSON.stringify(file)} }; ${code}`, scale);
    return bestOf([ruby('plain', file, scale), heapline(file, scale), ...peers.map(under)], Math.min(ROUNDS, 2));
  });
  printTable(
    ['Short run: CPU, peak memory', ...chosen.map(([name]) => name)],
    Object.keys(results[0]).map((name) => [
      name,
      ...results.map(({ plain, [name]: cost }) => {
        const cpu = name === 'plain' ? `${cost.cpuSeconds.toFixed(2)} s` : times(cost.cpuSeconds / plain.cpuSeconds);
        return `${cpu}, ${megabytes(cost.peakBytes)}`;
      }),
    ]),
  );
}

if (parts.includes('long')) {
  const rows = [];
  for (const [name, file] of chosen) {
    const scale = process.env.BENCH_SCALE ?? LONG_SCALES[name];
    const contenders = [
      ruby('plain', file, scale),
      ruby('floor', '-r', emptyHooks, file, scale),
      heapline(file, scale),
    ];
    const { seconds, ratios } = await inTurns(contenders);
    const { floor, Heapline } = ratios;
    rows.push([name, `${seconds.toFixed(1)} s`, times(floor), times(Heapline), times(Heapline / floor)]);
  }
  printTable(['Long run', 'Plain', 'Empty hooks', 'Heapline', 'Heapline over the floor'], rows);
}
