// The cost of --malloc beside mwrap and heaptrack, and its totals beside valgrind's.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { countBothWays, PROGRAMS } from '../malloc/valgrind';
import { bestOf, costOf, printTable, SCRATCH, underHeapline, WORKLOADS, type Contender } from './timing';

const SCALE = process.env.BENCH_SCALE ?? '1';

const PEERS = [
  { name: 'mwrap', prefix: ['ruby', '-e', 'load Gem.bin_path("mwrap", "mwrap")', '--'], needs: 'the mwrap gem' },
  { name: 'heaptrack', prefix: ['heaptrack', '-o', path.join(SCRATCH, 'heaptrack')], needs: 'heaptrack on PATH' },
].filter(({ name, prefix: [program, ...args], needs }) => {
  const works = spawnSync(program, [...args, 'ruby', '-e', '']).status === 0;
  if (!works) console.warn(`SKIPPED: ${name} needs ${needs}.`);
  return works;
});

// Compiles the tracker and the preload library.
costOf({ name: 'warm-up', command: underHeapline(['ruby', '-e', ''], ['--malloc']) });

const costs = (['graphql', 'liquid', 'markdown'] as const).map((workload) => {
  const command = ['ruby', WORKLOADS[workload], SCALE];
  const contenders: Contender[] = [
    { name: 'heapline', command: underHeapline(command) },
    { name: 'heapline --malloc', command: underHeapline(command, ['--malloc']) },
    ...PEERS.map(({ name, prefix }) => ({ name, command: [...prefix, ...command] })),
  ];
  const best = bestOf([{ name: 'plain', command }, ...contenders]);
  const ratios = contenders.map(({ name }) => (best[name].cpuSeconds / best.plain.cpuSeconds).toFixed(2));
  return [workload, `${best.plain.cpuSeconds.toFixed(2)} s`, ...ratios];
});
printTable(['CPU time over plain', 'plain', 'heapline', 'heapline --malloc', ...PEERS.map(({ name }) => name)], costs);

const differences = [];
for (const [name, program] of Object.entries(PROGRAMS)) {
  const { valgrind, totals, withStartup } = await countBothWays(['ruby', program], path.join(SCRATCH, 'a.heapline'));
  for (const figure of ['bytes', 'calls'] as const) {
    const percents = [totals, withStartup].map(
      (ours) => `${(100 * (ours[figure] / valgrind[figure] - 1)).toFixed(2)}%`,
    );
    differences.push([`${name}, ${figure}`, valgrind[figure].toLocaleString('en'), ...percents]);
  }
}
printTable(['Difference from valgrind', 'valgrind', 'totals', 'totals and start-up'], differences);
