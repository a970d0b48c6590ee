// What the tracker adds to the program's own peak memory, mapped capture included. Linux.
import { ensureGem, GEM_ENV, RUBY } from './bench-gems';
import { costOf, printTable, underHeapline, WORKLOADS } from './timing';

/** GNU time would report the largest process, which for a small program is the CLI. */
function peakBytes(code: string, scale: string, isTracked: boolean): number {
  const report =
    'ObjectSpace.define_finalizer(HELD = Object.new, proc { puts File.read("/proc/self/status")[/VmHWM:\\s*(\\d+)/, 1] })';
  const command = [RUBY, '-e', report, '-e', code, scale];
  return (
    1024 * Number(costOf({ name: code, command: isTracked ? underHeapline(command) : command, env: GEM_ENV }).stdout)
  );
}

for (const gem of ['activerecord:~>7.2.2', 'sqlite3', 'graphql', 'liquid', 'kramdown']) ensureGem(gem);
const load = (file: string) => `load ${JSON.stringify(file)}`;
const programs = [
  ...Object.entries(WORKLOADS).map(([name, file]) => [name, load(file), '1']),
  ['churn, ten times longer', load(WORKLOADS.churn), '10'],
  ['5 million live objects', 'LIVE = Array.new(5_000_000) { Object.new }', '1'],
];
printTable(
  ['Program', 'Plain', 'Added'],
  programs.map(([name, code, scale]) => {
    const [plain, tracked] = [false, true].map((isTracked) => peakBytes(code, scale, isTracked) / 1e6);
    return [name, `${plain.toFixed(0)} MB`, `${(tracked - plain).toFixed(1)} MB`];
  }),
);
