// What keeping the bytecode of `heapline run` saves: the command, against its bundle started directly.
import path from 'node:path';
import { RUBY, RUBY_VERSION } from './bench-gems';
import { costOf, printTable, SCRATCH, underHeapline } from './timing';
import { inTurns } from './turns';

/** One start is too short for GNU time, which counts in hundredths of a second. */
const STARTS = 20;

const startOf = (output: string) => underHeapline([RUBY, '-e', '1'], [], path.join(SCRATCH, output));
const repeated = (command: string[]) => [
  'sh',
  '-c',
  `for _ in $(seq ${STARTS}); do "$@" || exit; done`,
  'sh',
  ...command,
];

// Builds the tracker, and saves the bytecode.
costOf({ name: 'warm-up', command: startOf('warm-up') });
const { seconds, ratios } = await inTurns([
  { name: 'cached', command: repeated(startOf('cached')) },
  { name: 'compiled', command: repeated(startOf('compiled').with(1, path.resolve('dist/run-command.js'))) },
]);
const eachMs = (ratio: number) => `${((seconds * ratio * 1000) / STARTS).toFixed(0)} ms`;
printTable(
  [`Ruby ${RUBY_VERSION}, Node.js ${process.versions.node}`, 'With cached bytecode', 'Without'],
  [['`heapline run -- ruby -e 1`', eachMs(1), `${eachMs(ratios.compiled)}, ${ratios.compiled.toFixed(2)}×`]],
);
