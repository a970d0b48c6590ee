import { readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { inCopyOfApp, TEST_STATUSES, TESTS } from './app-under-test';
import { firstFigures } from './editor-session';
import { costOf, megabytes, printTable, readTimes, SCRATCH, timed, underHeapline, type Contender } from './timing';

const WORKERS = (process.env.BENCH_WORKERS ?? '1,6').split(',');
/** `verify` gives its verdict by its status. */
const ANY_VERDICT = [0, 1, 2, 3];

const scratchFile = (name: string) => path.join(SCRATCH, name);
const seconds = (count: number) => `${count.toFixed(1)} s`;

/** Runs a script, and notes the CPU time that Ruby and the CLI have used by the end of its last test. */
const NOTING_THE_END = `notes, script = ARGV.shift(2)
first = Process.pid
at_exit do
  next unless Process.pid == first
  launcher = File.read("/proc/#{Process.ppid}/stat").split[3]
  ticks = File.read("/proc/#{launcher}/stat").split.values_at(13, 14).sum(&:to_i)
  File.write(notes, Process.times.to_a.sum + (ticks / 100.0))
end
load($0 = script)`;

/** GNU time gives only the largest of the CLI and its children. */
const NOTING_THE_PEAK = `process.on('exit', () =>
  require('node:fs').writeFileSync(__filename + '.peak', String(process.resourceUsage().maxRSS * 1024)))`;

const cli = (name: string, ...args: string[]) =>
  costOf({ name, command: [process.execPath, 'dist/heapline.js', ...args], statuses: ANY_VERDICT });

function record(plain: Contender, profile: string) {
  const [notes, times, preload] = ['end', 'ruby.time', 'preload.cjs'].map(scratchFile);
  writeFileSync(preload, NOTING_THE_PEAK);
  const ruby = timed([plain.command[0], '-e', NOTING_THE_END, notes, ...TESTS], times);
  const command = underHeapline(ruby, [], profile).toSpliced(1, 0, '--require', preload);
  const { cpuSeconds } = costOf({ ...plain, command });
  return {
    cpuSeconds,
    rubyPeakBytes: readTimes(times).peakBytes,
    cliPeakBytes: Number(readFileSync(`${preload}.peak`, 'utf8')),
    closingSeconds: cpuSeconds - Number(readFileSync(notes, 'utf8')),
  };
}

async function measureWith(workers: string): Promise<Record<string, string>> {
  const suite = { ...inCopyOfApp('The tests', TESTS, { PARALLEL_WORKERS: workers }), statuses: TEST_STATUSES };
  const profile = scratchFile(`tests-${workers}.heapline`);
  const plain = costOf(suite);
  const tracked = record(suite, profile);
  const editor = await firstFigures(profile, suite.cwd!);
  return {
    Tests: /^(\d+) (runs|examples),/m.exec(plain.stdout)?.[1] ?? '',
    Plain: `${seconds(plain.cpuSeconds)}, ${megabytes(plain.peakBytes)}`,
    '`heapline run`': `${(tracked.cpuSeconds / plain.cpuSeconds).toFixed(2)}×`,
    'Added to the largest Ruby': megabytes(tracked.rubyPeakBytes - plain.peakBytes),
    "The CLI's peak": megabytes(tracked.cliPeakBytes),
    'From the last test to the summary': seconds(tracked.closingSeconds),
    'The profile': megabytes(statSync(profile).size),
    '`report`': seconds(cli('report', 'report', profile).cpuSeconds),
    '`advise`': seconds(cli('advise', 'advise', profile).cpuSeconds),
    '`verify`': seconds(cli('verify', 'verify', profile, profile).cpuSeconds),
    'First figures in the editor': seconds(editor.ms / 1000),
    "The language server's peak": megabytes(editor.peakBytes),
  };
}

export async function measureSuite(): Promise<void> {
  const columns: Record<string, string>[] = [];
  for (const workers of WORKERS) columns.push(await measureWith(workers));
  printTable(
    ['The suite', ...WORKERS.map((count) => `Workers: ${count}`)],
    Object.keys(columns[0]).map((name) => [name, ...columns.map((column) => column[name])]),
  );
}
