/** What a detector says of one leak, in terms that both have. Places are `file:line`. */
export interface Finding {
  location: string;
  measures: string[];
  isSpread: boolean;
  classes: string[];
  gainedObjects: number;
  gainedBytes: number;
  /** The first call path, from the line outward. */
  path: string[];
}

export interface LeakCase {
  /** Line 1 of the case's file, which runs once. */
  setup: string;
  /** Its lines from 2 on, which run before each sample with `step` from 0. */
  step: string;
  /** What each step keeps. Without this, the case must raise nothing. */
  leak?: { line: number; objects?: number; bytes?: number; caller?: number } & Pick<Finding, 'measures' | 'classes'>;
}

const SPREAD = [100, 100, 200, 100, 100, 100, 100].map((count) => `${count}.times { JOBS << Job.new }`).join('\n');

export const LEAKS: Record<string, LeakCase> = {
  'objects among their own garbage': {
    setup: 'KEPT = []; Tag = Class.new',
    step: '20_000.times { |i| tag = Tag.new; KEPT << tag if i % 5 == 0 }',
    leak: { line: 2, measures: ['objects'], classes: ['Tag'], objects: 4000 },
  },
  'a few large strings': {
    setup: 'PAGES = []',
    step: 'PAGES << ("x" * 1_500_000)',
    leak: { line: 2, measures: ['bytes'], classes: ['String'], objects: 1, bytes: 1_500_000 },
  },
  'one growing string': {
    setup: 'LOG = +""',
    step: 'LOG << ("y" * 1_200_000)',
    leak: { line: 1, measures: ['bytes'], classes: ['String'], objects: 0, bytes: 1_200_000 },
  },
  'one growing array': {
    setup: 'IDS = []',
    step: 'IDS.concat([step] * 150_000)',
    leak: { line: 1, measures: ['bytes'], classes: ['Array'], objects: 0, bytes: 1_200_000 },
  },
  'one growing hash': {
    setup: 'SEEN = {}',
    step: '45_000.times { SEEN[SEEN.size] = true }',
    leak: { line: 1, measures: ['bytes'], classes: ['Hash'], objects: 0 },
  },
  'many objects that are large too': {
    setup: 'ROWS = []',
    step: '1200.times { ROWS << Array.new(250, step) }',
    leak: { line: 2, measures: ['objects', 'bytes'], classes: ['Array'], objects: 1200, bytes: 2_448_000 },
  },
  'one class and caller beside larger ones that do not grow': {
    setup:
      'Lost, Table, Scrap = Array.new(3) { Class.new }; LOST = []; def make(kind, count) = Array.new(count) { kind.new }',
    step: '$table ||= make(Table, 90_000)\nmake(Scrap, 1500)\nLOST.concat(make(Lost, 2500))',
    leak: { line: 1, measures: ['objects'], classes: ['Lost'], objects: 2500, caller: 4 },
  },
  'a class over many lines': {
    setup: 'JOBS = []; Job = Class.new',
    step: SPREAD,
    leak: { line: 4, measures: ['objects'], classes: ['Job'], objects: 800 },
  },
};

export const NO_LEAKS: Record<string, LeakCase> = {
  'steady churn': { setup: '', step: '20_000.times { |i| "churn #{i}" }' },
  'churn of large strings': { setup: '', step: '"z" * 1_500_000' },
  'a cache of objects that fills, then evicts': {
    setup: 'CACHE = {}',
    step: '3000.times { |i| CACHE["key #{step} #{i}"] = [i]; CACHE.shift if CACHE.size > 24_000 }',
  },
  'a ring of large strings': { setup: 'RING = []', step: 'RING[step % 8] = "r" * 2_000_000' },
  'one large load': { setup: '', step: '$data = Array.new(40) { "d" * 1_000_000 } if step == 12' },
  'a result of ever-changing size': { setup: '', step: '$last = "v" * ((step * 7919 % 23) * 1_000_000)' },
  'a buffer that is used again': { setup: 'OUT = +""', step: 'OUT.clear if step % 6 == 0\nOUT << ("o" * 2_000_000)' },
};

export const STEPS = 36;

export const fileOf = (name: string) => `${name.replace(/\W+/g, '_')}.rb`;

/** One program for all the cases. `before` comes first, and `sample` follows each step. */
export function programOf(cases: Record<string, LeakCase>, before: string, sample: string) {
  const entries = Object.entries(cases);
  const main = `${before}
    CASES = []
    ${entries.map(([name]) => `require_relative "${fileOf(name)}"`).join('; ')}
    ${STEPS}.times { |step| CASES.each { _1.call(step) }; ${sample} }`;
  const files = entries.map(([name, { setup, step }]) => [
    fileOf(name),
    `${setup}; CASES << proc { |step|\n${step}\n}`,
  ]);
  return { main, files: Object.fromEntries(files) as Record<string, string> };
}
