// What peaks and the account of memory add to a tracked run: the tracker with its surveys of the heap, and without.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { costOf, printTable, SCRATCH, underHeapline } from './timing';
import { inTurns } from './turns';

/** Each has a heap of 400,000 objects to mark, as an app does after its boot. */
const BOOT = 'require "json"\nBOOTED = Array.new(200_000) { |n| ["name #{n}"] }';

const WORKLOADS = {
  'Steady: 1,500 calls of 2 MB':
    '1500.times { Heapline.unit("page") { Array.new(5000) { |n| { id: n, name: "row #{n}" } }.map(&:to_a).size } }',
  'Growing: 3M small objects':
    'Heapline.unit("job") { Array.new(1_000_000) { |n| { id: n, name: "row #{n}", tags: [n] } }.size }',
  'Growing: 400 MB of strings': 'Heapline.unit("job") { Array.new(400_000) { |n| "row #{n} ".ljust(1000) }.size }',
  'Growing: parsed records, with garbage': `ROW = JSON.generate((1..20).to_h { |n| ["field#{n}", "value #{n}"] })
    Heapline.unit("job") { Array.new(150_000) { JSON.parse(ROW).transform_values(&:upcase) }.size }`,
};

const rows = [];
for (const [name, code] of Object.entries(WORKLOADS)) {
  const script = path.join(SCRATCH, 'workload.rb');
  writeFileSync(script, `${BOOT}\n${code}`);
  const contenders = Object.entries({ without: '-DHL_WITHOUT_SURVEYS', with: '' }).map(([label, HEAPLINE_CFLAGS]) => ({
    name: label,
    env: { ...GEM_ENV, HEAPLINE_CFLAGS },
    command: underHeapline([RUBY, script], [], path.join(SCRATCH, `${label}.heapline`)),
  }));
  // Builds the tracker.
  for (const contender of contenders) costOf({ ...contender, command: underHeapline([RUBY, '-e', '1']) });
  const { seconds, ratios } = await inTurns(contenders);
  rows.push([name, `${seconds.toFixed(1)} s`, `${ratios.with.toFixed(2)}×`]);
}
printTable([`Ruby ${RUBY_VERSION}`, 'CPU without surveys', 'With them'], rows);
