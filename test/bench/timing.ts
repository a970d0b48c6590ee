import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export interface Contender {
  name: string;
  command: string[];
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** The exit statuses that are no failure. By default, only 0. */
  statuses?: number[];
}

export interface Cost {
  /** User and system time of the command and all its children. */
  cpuSeconds: number;
  wallSeconds: number;
  /** Of the largest process. */
  peakBytes: number;
  stdout: string;
}

/** A folder for what a benchmark writes. It is removed at exit. */
export const SCRATCH = mkdtempSync(path.join(os.tmpdir(), 'heapline-bench-'));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3);

/** `npm run bench` runs from the project's root. */
export const WORKLOADS = {
  graphql: path.resolve('test/workloads/graphql_query.rb'),
  liquid: path.resolve('test/workloads/liquid_page.rb'),
  markdown: path.resolve('test/workloads/markdown.rb'),
  churn: path.resolve('test/workloads/churn.rb'),
};

/** Each makes a plain run last over five seconds. */
export const LONG_SCALES: Record<string, string> = { graphql: '6', liquid: '9', markdown: '9', churn: '20' };

/** The whole `heapline run` command around `command`. */
export function underHeapline(command: string[], flags: string[] = [], output = path.join(SCRATCH, 'run.heapline')) {
  return [process.execPath, path.resolve('dist/heapline.js'), 'run', '-o', output, ...flags, '--', ...command];
}

/** Extra certificates, which some machines set, double the time that Node.js takes to start. */
export const BENCH_ENV = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/** The command under GNU time, which writes the file for `readTimes`. */
export function timed(command: string[], report: string): string[] {
  return ['time', '--quiet', '-f', '%U %S %M', '-o', report, ...command];
}

export function readTimes(report: string): Pick<Cost, 'cpuSeconds' | 'peakBytes'> {
  const [user, system, peakKb] = readFileSync(report, 'utf8').split(' ').map(Number);
  return { cpuSeconds: user + system, peakBytes: peakKb * 1024 };
}

/** Runs one command under GNU time, and throws if it fails. */
export function costOf({ name, command, cwd, env, statuses = [0] }: Contender): Cost {
  const report = path.join(SCRATCH, 'time');
  const started = performance.now();
  const [program, ...args] = timed(command, report);
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...BENCH_ENV, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  const wallSeconds = (performance.now() - started) / 1000;
  if (error) throw new Error(`Benchmarks need GNU time on PATH: ${error.message}`);
  if (!statuses.includes(status!)) throw new Error(`${name} ended with ${status}:\n${stderr.slice(-2000)}`);
  return { ...readTimes(report), wallSeconds, stdout };
}

/** Each contender's cheapest run. They alternate, so that a busy spell of the machine falls on all of them. */
export function bestOf(contenders: Contender[], rounds = ROUNDS): Record<string, Cost> {
  const best: Record<string, Cost> = {};
  for (let round = 0; round < rounds; round++) {
    for (const contender of contenders) {
      const cost = costOf(contender);
      if (!(best[contender.name]?.cpuSeconds <= cost.cpuSeconds)) best[contender.name] = cost;
    }
  }
  return best;
}

export const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(0)} MB`;

export function printTable(head: string[], rows: (string | number)[][]): void {
  for (const cells of [head, head.map(() => '---'), ...rows]) console.log(`| ${cells.join(' | ')} |`);
  console.log();
}
