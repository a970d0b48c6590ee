// What a program was doing when it allocated. docs/numbers.md defines the words.

export const UNIT_KINDS = ['request', 'job', 'graphql', 'test', 'task', 'custom'] as const;
export type UnitKind = (typeof UNIT_KINDS)[number];

export const PHASES = ['work', 'loading'] as const;
export type Phase = (typeof PHASES)[number];

/** The name under which allocations outside any unit are listed. */
export const NO_UNIT = '(none)';

/** A named kind of work, over all processes. Its counts leave loading out, and include the units within it. */
export interface Unit {
  name: string;
  kind: UnitKind;
  calls: number;
  /** Of those, the ones that were its first in their process, and so warmed caches. */
  firstCalls: number;
  /** Absent where Active Record was not loaded. */
  queries?: number;
  firstQueries?: number;
  maxObjects: number;
  /** The calls that ended, in groups of nearly one size. */
  sizes: [meanObjects: number, calls: number][];
  /** The frame at which it is defined, where known. */
  frame?: number;
}

export interface Context {
  phase: Phase;
  /** Indexes into the profile's units, outermost first. */
  units: number[];
  /** Those of `units` that were in a first call. */
  firstCalls: number[];
}

/** Something other than an allocation that the tracker saw during work, such as a query. */
export interface Occurrence {
  /** What it was. It holds none of the program's data. */
  label: string;
  stack: number;
  /** The stack that allocated the object which it is about, where there is one and that is known. */
  origin?: number;
  context: number;
  count: number;
  /** A sum that goes with the label, such as of rows read. */
  amount: number;
  /** In how many calls of the innermost unit it occurred, and how often in the call that had it most. 0 outside any. */
  calls: number;
  most: number;
}

/** A unit's figures for one call, each with the figure whose amounts it shares. */
export const CALL_FIELDS = {
  bytesPerCall: { label: 'Bytes per call', heading: 'Bytes/call', like: 'bytes' },
  objectsPerCall: { label: 'Objects per call', heading: 'Objects/call', like: 'objects' },
  medianObjects: { label: 'Objects in the median call', heading: 'Median', like: 'objects' },
  maxObjects: { label: 'Objects in the worst call', heading: 'Worst', like: 'objects' },
  queriesPerCall: { label: 'Queries per call', heading: 'Queries', like: 'objects' },
} as const;

export type CallField = keyof typeof CALL_FIELDS;

export const CALL_FIELD_NAMES = Object.keys(CALL_FIELDS) as CallField[];

export function isCallField(name: string): name is CallField {
  return Object.hasOwn(CALL_FIELDS, name);
}

/** Of an even number of calls, the larger of the middle two. Undefined if none has ended. */
export function medianObjects({ sizes }: Unit): number | undefined {
  let below = Math.floor(sizes.reduce((sum, [, calls]) => sum + calls, 0) / 2);
  return sizes.toSorted(([a], [b]) => a - b).find(([, calls]) => (below -= calls) < 0)?.[0];
}

/** One unit as two processes, or two runs, saw it. */
export function joinUnits(a: Unit, b: Unit): Unit {
  const sum = (field: 'queries' | 'firstQueries') =>
    a[field] === undefined && b[field] === undefined ? undefined : (a[field] ?? 0) + (b[field] ?? 0);
  const sizes = new Map(a.sizes);
  for (const [objects, calls] of b.sizes) sizes.set(objects, (sizes.get(objects) ?? 0) + calls);
  return {
    ...a,
    calls: a.calls + b.calls,
    firstCalls: a.firstCalls + b.firstCalls,
    queries: sum('queries'),
    firstQueries: sum('firstQueries'),
    maxObjects: Math.max(a.maxObjects, b.maxObjects),
    sizes: [...sizes],
    frame: b.frame ?? a.frame,
  };
}
