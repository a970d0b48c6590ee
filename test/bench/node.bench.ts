// The cost of recording a Node.js program, beside `node --heap-prof`, and how near the estimates come.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { readProfile } from '../../server/profile/file';
import { SAMPLING_INTERVAL_BYTES } from '../../server/runtimes/node/sampling';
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
  '`--heap-prof`, same interval': (file) => [...heapProf, `--heap-prof-interval=${SAMPLING_INTERVAL_BYTES}`, file],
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

/** An array of 1,000 elements is 8,048 bytes. */
const ARRAY_COUNTS = [125, 1250, 12_500];
const REPEATS = 20;
const names = ARRAY_COUNTS.flatMap((count) => Array.from({ length: REPEATS }, (_, index) => `make_${count}_${index}`));
const functions = names.map(
  (name) =>
    `(function ${name}() { for (let i = 0; i < ${name.split('_')[1]}; i++) globalThis.last = new Array(1000); })();`,
);
const output = path.join(SCRATCH, 'known.heapline');
costOf({ name: 'known', command: underHeapline(['node', script(functions.join('\n'))], [], output) });
const { frames, stacks, rows } = await readProfile(output);
const bytesOf = (name: string) =>
  rows.stack.reduce(
    (sum, stack, row) => sum + (frames[stacks.frame[stack]]?.method === name ? rows.figures.bytes![row] : 0),
    0,
  );

printTable(
  ['A function that allocates', `Median error of ${REPEATS}`, 'Worst'],
  ARRAY_COUNTS.map((count) => {
    const errors = names
      .filter((name) => name.includes(`_${count}_`))
      .map((name) => Math.abs(bytesOf(name) / (count * 8048) - 1));
    const [median, worst] = [REPEATS / 2, REPEATS - 1].map((rank) => errors.toSorted((a, b) => a - b)[rank]);
    return [
      `${Math.round((count * 8048) / 1e6)} MB`,
      ...[median, worst].map((error) => `${(error * 100).toFixed(1)}%`),
    ];
  }),
);
