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
  /** The calls that were recorded whole. All the figures here are theirs. */
  calls: number;
  /** Of those, the ones that were its first in their process, and so warmed caches. */
  firstCalls: number;
  /** The others, if there were any: still running, or cut by a reset, a pause or the end of the process. */
  cutCalls?: number;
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
  /** Those of `units` that were in a call which is not whole, if any were. */
  cutCalls?: number[];
}

/** Such a unit has totals, and no figures per call. */
export function hasOnlyCutCalls({ calls, cutCalls }: Pick<Unit, 'calls' | 'cutCalls'>): boolean {
  return calls === 0 && !!cutCalls;
}

/** Whether what was counted in a context is part of a call of this unit that is not whole. */
export function isCutIn({ cutCalls }: Context, unit: number): boolean {
  return cutCalls?.includes(unit) ?? false;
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

/** Gives each size once. */
export function joinSizes(sizes: Unit['sizes']): Unit['sizes'] {
  const joined = new Map<number, number>();
  for (const [objects, calls] of sizes) joined.set(objects, (joined.get(objects) ?? 0) + calls);
  return [...joined];
}

/** One unit as two processes, or two runs, saw it. */
export function joinUnits(a: Unit, b: Unit): Unit {
  const sum = (field: 'cutCalls' | 'queries' | 'firstQueries') =>
    a[field] === undefined && b[field] === undefined ? undefined : (a[field] ?? 0) + (b[field] ?? 0);
  return {
    ...a,
    calls: a.calls + b.calls,
    firstCalls: a.firstCalls + b.firstCalls,
    cutCalls: sum('cutCalls'),
    queries: sum('queries'),
    firstQueries: sum('firstQueries'),
    maxObjects: Math.max(a.maxObjects, b.maxObjects),
    sizes: joinSizes([...a.sizes, ...b.sizes]),
    frame: b.frame ?? a.frame,
  };
}
