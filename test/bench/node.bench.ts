// The cost of recording a Node.js program, beside `node --heap-prof`, and how near the estimates come.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { readProfile } from '../../server/model/profile/file';
import { INTERVAL_BYTES } from '../../server/record/runtimes/node/sampling';
import { bestOf, costOf, printTable, SCRATCH, underHeapline } from './timing';

const TYPESCRIPT = JSON.stringify(path.resolve('node_modules/typescript'));

const WORKLOADS = {
  'TypeScript compiler': `
    const ts = require(${TYPESCRIPT});
    const source = require('node:fs').readFileSync(require.resolve(${TYPESCRIPT} + '/lib/lib.dom.d.ts'), 'utf8');
    for (let i = 0; i < 6; i++) ts.createPrinter().printFile(ts.createSourceFile('dom.ts', source, 99, true));`,
  'JSON and await': `
    const row = (id) => ({ id, name: 'user ' + id, tags: ['a', 'b', id] });
    const serve = async (id) => JSON.parse(JSON.stringify(Array.from({ length: 50 }, (_, i) => row(id + i))));
    (async () => { for (let id = 0; id < 40000; id++) await serve(id); })();`,
  'Nothing but allocation': 'for (let i = 0; i < 1e8; i++) globalThis.last = { a: i, b: i, c: i };',
  'Empty program': '',
};

function script(source: string): string {
  const file = path.join(SCRATCH, 'app.js');
  writeFileSync(file, source);
  return file;
}

const heapProf = ['node', '--heap-prof', `--heap-prof-dir=${SCRATCH}`];
const RECORDERS: Record<string, (file: string) => string[]> = {
  '`--heap-prof`': (file) => [...heapProf, file],
  '`--heap-prof`, same interval': (file) => [...heapProf, `--heap-prof-interval=${INTERVAL_BYTES.bytes}`, file],
  '`heapline run`': (file) => underHeapline(['node', file]),
  '`heapline run --retained`': (file) => underHeapline(['node', file], ['--retained']),
};

printTable(
  ['CPU seconds (over the plain run)', 'Plain', ...Object.keys(RECORDERS)],
  Object.entries(WORKLOADS).map(([workload, source]) => {
    const file = script(source);
    const contenders = Object.entries(RECORDERS).map(([name, command]) => ({ name, command: command(file) }));
    const { plain, ...recorded } = bestOf([{ name: 'plain', command: ['node', file] }, ...contenders]);
    const cell = (seconds: number) => `${seconds.toFixed(2)} (${(seconds / plain.cpuSeconds).toFixed(2)})`;
    return [
      workload,
      plain.cpuSeconds.toFixed(2),
      ...Object.values(recorded).map(({ cpuSeconds }) => cell(cpuSeconds)),
    ];
  }),
);

/**
 * Small objects are the hard case: one far above the interval is always sampled. This is an array of 10 elements with
 * the 16-byte memento that V8 adds until it optimizes the code, so the optimizer is kept off.
 */
const ARRAY_BYTES = 144;
const REPEATS = 20;
const allocating = (name: string, arrays: number) =>
  `(function ${name}() { for (let i = 0; i < ${arrays}; i++) globalThis.last = new Array(10); })();`;

/** The relative error of `measured` in one run. */
async function errorOf(source: string, arrays: number): Promise<number> {
  const output = path.join(SCRATCH, 'known.heapline');
  const file = script(`${source}\n${allocating('measured', arrays)}`);
  costOf({ name: 'known', command: underHeapline(['node', '--no-opt', '--no-maglev', file], [], output) });
  const { frames, stacks, rows } = await readProfile(output);
  const isMeasured = (stack: number) => frames[stacks.frame[stack]]?.method === 'measured';
  const bytes = rows.stack.reduce((sum, stack, row) => sum + (isMeasured(stack) ? rows.figures.bytes![row] : 0), 0);
  return Math.abs(bytes / (arrays * ARRAY_BYTES) - 1);
}

const errorRows: string[][] = [];
for (const arrays of [7000, 70_000, 700_000]) {
  const row = [`${Math.round((arrays * ARRAY_BYTES) / 1e6)} MB`];
  for (const before of ['', allocating('earlier', 3.5e6)]) {
    const errors: number[] = [];
    while (errors.length < REPEATS) errors.push(await errorOf(before, arrays));
    errors.sort((a, b) => a - b);
    row.push(...[errors[REPEATS / 2], errors[REPEATS - 1]].map((error) => `${(error * 100).toFixed(1)}%`));
  }
  errorRows.push(row);
}
printTable(
  ['A function that allocates', `Median error of ${REPEATS}`, 'Worst', 'Median after 500 MB', 'Worst'],
  errorRows,
);
