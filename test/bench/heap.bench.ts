// Opens real dumps of 1 GB, and times a snapshot beside ObjectSpace.dump_all.
import { rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { SCRATCH, bestOf, costOf, printTable, underHeapline } from './timing';

const DUMP = path.join(SCRATCH, 'heap.json');

const records = (count: number) => `
User = Struct.new(:name, :tags, :settings, :previous)
USERS = {}
${count}.times { |i| USERS[i] = User.new("user #{i}", ["a#{i}", "b#{i}"], { theme: "t#{i}" }, USERS[i / 2]) }`;

const HEAPS = {
  'Records, with allocation tracing': `ObjectSpace.trace_object_allocations_start${records(560_000)}`,
  'One Array of empty objects (the most objects per byte)': 'ALL = Array.new(5_600_000) { Object.new }',
};

const dumpAll = `GC.start; File.open(${JSON.stringify(DUMP)}, "w") { ObjectSpace.dump_all(output: _1) }`;
const ruby = (source: string) => ['ruby', '-robjspace', '-e', source];
const seconds = (value: number) => `${value.toFixed(1)} s`;
const gigabytes = (bytes: number) => `${(bytes / 1e9).toFixed(2)} GB`;

const rows = Object.entries(HEAPS).map(([name, source]) => {
  costOf({ name, command: ruby(`${source}\n${dumpAll}\nexit!(true)`) });
  const { census, parse } = bestOf([
    { name: 'census', command: [process.execPath, 'dist/heapline.js', 'heap', 'census', DUMP, '--format', 'json'] },
    { name: 'parse', command: ['ruby', '-rjson', '-e', 'File.foreach(ARGV[0]) { JSON.parse(_1) }', DUMP] },
  ]);
  const { size } = statSync(DUMP);
  rmSync(DUMP);
  const objects = JSON.parse(census.stdout).totals.objects.toLocaleString('en');
  const ratio = (census.cpuSeconds / parse.cpuSeconds).toFixed(2);
  return [name, gigabytes(size), objects, seconds(census.cpuSeconds), gigabytes(census.peakBytes), ratio];
});
printTable(['Dump', 'Size', 'Objects', 'CPU time to open', 'Peak memory', "Over Ruby's JSON.parse of each line"], rows);

const million = records(166_667);
const { plain, dump, run, snapshot } = bestOf([
  { name: 'plain', command: ruby(`${million}\nGC.start`) },
  { name: 'dump', command: ruby(`${million}\n${dumpAll}`) },
  { name: 'run', command: underHeapline(ruby(million)) },
  { name: 'snapshot', command: underHeapline(ruby(million), ['--heap']) },
]);
printTable(
  ['A heap of a million objects', 'Added CPU time'],
  [
    ['`ObjectSpace.dump_all`, written only', seconds(dump.cpuSeconds - plain.cpuSeconds)],
    ['`--heap`, written and analysed', seconds(snapshot.cpuSeconds - run.cpuSeconds)],
  ],
);
