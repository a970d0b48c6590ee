// The cost of --malloc beside mwrap and heaptrack, and its totals beside valgrind's.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { countBothWays, PROGRAMS } from '../native/malloc/valgrind';
import { costOf, LONG_SCALES, printTable, SCRATCH, underHeapline, WORKLOADS, type Contender } from './timing';
import { inTurns } from './turns';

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

const costs = [];
for (const workload of ['graphql', 'liquid', 'markdown'] as const) {
  const command = ['ruby', WORKLOADS[workload], process.env.BENCH_SCALE ?? LONG_SCALES[workload]];
  const contenders: Contender[] = [
    { name: 'heapline', command: underHeapline(command) },
    { name: 'heapline --malloc', command: underHeapline(command, ['--malloc']) },
    ...PEERS.map(({ name, prefix }) => ({ name, command: [...prefix, ...command] })),
  ];
  const { seconds, ratios } = await inTurns([{ name: 'plain', command }, ...contenders]);
  const figures = [...contenders.map(({ name }) => ratios[name]), ratios['heapline --malloc'] / ratios.heapline];
  costs.push([workload, `${seconds.toFixed(1)} s`, ...figures.map((ratio) => `${ratio.toFixed(2)}×`)]);
}
const names = ['heapline', 'heapline --malloc', ...PEERS.map(({ name }) => name)];
printTable(['CPU time over plain', 'plain', ...names, '--malloc over heapline'], costs);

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
