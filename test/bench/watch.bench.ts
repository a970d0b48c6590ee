// What watching adds to `heapline run`: to the program, which is measured and woken, and in all, with the reading.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { costOf, printTable, ROUNDS, SCRATCH, underHeapline, WORKLOADS } from './timing';

/** Long enough for several updates. */
const SCALE = process.env.BENCH_SCALE ?? '5';

function cpuSeconds(name: 'run' | 'watch', workload: string) {
  const report = path.join(SCRATCH, 'program-time');
  const command = underHeapline(['time', '-f', '%U %S', '-o', report, 'ruby', workload, SCALE]);
  const { cpuSeconds: all } = costOf({ name, command: command.with(2, name) });
  const [user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
  return { all, program: user + system };
}

const rows = Object.entries(WORKLOADS).map(([name, workload]) => {
  const rounds = Array.from({ length: ROUNDS }, () => ({
    run: cpuSeconds('run', workload),
    watch: cpuSeconds('watch', workload),
  }));
  const best = (side: 'run' | 'watch', part: 'all' | 'program') => Math.min(...rounds.map((it) => it[side][part]));
  const ratio = (part: 'all' | 'program') => (best('watch', part) / best('run', part)).toFixed(2);
  const own = (side: 'run' | 'watch') => Math.min(...rounds.map((it) => it[side].all - it[side].program)).toFixed(2);
  return [name, best('run', 'all').toFixed(1), ratio('program'), ratio('all'), `${own('run')}, ${own('watch')}`];
});
printTable(['Workload', 'run, s', 'watch / run: program', 'watch / run: in all', "CLI's own s: run, watch"], rows);
