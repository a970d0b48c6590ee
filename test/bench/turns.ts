// A shared machine's speed drifts by half within seconds. Commands that run in short turns all meet the same drift.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BENCH_ENV, readTimes, ROUNDS, SCRATCH, timed, type Contender } from './timing';

const TURN_MS = 100;
/** On one core, since each drifts in its own way. */
const PINNED = process.platform === 'linux' ? ['taskset', '-c', '0'] : [];

const groups = new Set<number>();
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => groups.forEach((group) => signal(group, 'SIGKILL')));

function signal(group: number, name: NodeJS.Signals): void {
  try {
    process.kill(-group, name);
  } catch {
    // It has just ended.
  }
}

function startStopped({ name, command, cwd, env }: Contender, index: number) {
  const report = path.join(SCRATCH, `time-${index}`);
  const [program, ...args] = [...PINNED, ...timed(command, report)];
  const child = spawn(program, args, { cwd, env: { ...BENCH_ENV, ...env }, detached: true, stdio: 'ignore' });
  const group = child.pid!;
  groups.add(group);
  signal(group, 'SIGSTOP');
  const ended = once(child, 'exit').then(([status]) => {
    groups.delete(group);
    if (status !== 0) throw new Error(`${name} ended with ${status}: ${command.join(' ')}`);
    return readTimes(report);
  });
  return { group, ended };
}

/** Turns in proportion to each one's CPU time let them all end together. */
async function runRound(contenders: Contender[], shares: number[]) {
  const runs = contenders.map(startStopped);
  while (groups.size > 0) {
    for (const [index, { group, ended }] of runs.entries()) {
      signal(group, 'SIGCONT');
      await Promise.race([ended, sleep(TURN_MS * shares[index])]);
      signal(group, 'SIGSTOP');
    }
  }
  return Promise.all(runs.map(({ ended }) => ended));
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

export interface Standings {
  /** The first contender's CPU time. */
  seconds: number;
  /** Each one's CPU time over the first's. */
  ratios: Record<string, number>;
  /** Of each one's largest process. */
  peakBytes: Record<string, number>;
}

/** Each figure is the median of the rounds. */
export async function inTurns(contenders: Contender[]): Promise<Standings> {
  const rounds: number[][] = [];
  const peaks: number[][] = [];
  while (rounds.length < ROUNDS) {
    const last = rounds.at(-1) ?? contenders.map(() => 1);
    const shares = last.map((seconds) => seconds / last[0]);
    const costs = await runRound(contenders, shares);
    rounds.push(costs.map(({ cpuSeconds }) => cpuSeconds));
    peaks.push(costs.map(({ peakBytes }) => peakBytes));
  }
  const byName = (figureOf: (index: number) => number) =>
    Object.fromEntries(contenders.map(({ name }, index) => [name, figureOf(index)]));
  return {
    seconds: median(rounds.map(([first]) => first)),
    ratios: byName((index) => median(rounds.map((round) => round[index] / round[0]))),
    peakBytes: byName((index) => median(peaks.map((round) => round[index]))),
  };
}
