// What a program was doing when it allocated. docs/numbers.md defines the words.

export const UNIT_KINDS = ['request', 'job', 'graphql', 'test', 'task', 'custom'] as const;
export type UnitKind = (typeof UNIT_KINDS)[number];

export const PHASES = ['work', 'loading'] as const;
export type Phase = (typeof PHASES)[number];

/** The name under which allocations outside any unit are listed. */
export const NO_UNIT = '(none)';

export const CALL_OUTCOMES = ['failed', 'skipped', 'unfinished'] as const;

/** What tells calls apart. Each is absent for a warm call that succeeded, without a response, before any edit. */
export interface CallTraits {
  /** No call like it had ended when it began, so it filled caches. */
  isCold?: boolean;
  /** `failed`: it raised, answered 5xx, or is a test that failed. `unfinished`: only a part of it was recorded. */
  outcome?: (typeof CALL_OUTCOMES)[number];
  /** Of a 2xx response, such as `html` or `pdf`. */
  format?: string;
  /** The first digit of the response's status. */
  status?: number;
  /** Larger after each edit that the running program loaded. */
  version?: number;
}

/** The calls that ended, in classes of nearly one size. */
export type Sizes = [meanObjects: number, calls: number][];

/** The sums of the requests for one URL. Its hash has 16 bits, too few to give the URL away. */
export interface UrlCalls {
  hash: number;
  calls: number;
  objects: number;
  queries: number;
}

/**
 * The most that each of some calls held at once. A call's peak is what a survey of the heap found, and its ceiling is the
 * most that it can have held between surveys. A call is measured if it was surveyed when it had allocated much.
 */
export interface CallPeaks {
  mostBytes: number;
  mostCeilingBytes: number;
  ceilingSum: number;
  measuredCalls: number;
  measuredSum: number;
}

/** Sums over some calls. They include the tracker's own time, and loading. */
export interface CallTimes {
  ms: number;
  /** Of the square of each call's `ms`, from which their spread follows. */
  msSquares: number;
  cpuMs: number;
  gcMs: number;
  /** Absent where Active Record was not loaded. */
  queryMs?: number;
}

export interface CallGroup {
  traits: CallTraits;
  /** The name of the test that made these calls, if one did. */
  test?: string;
  calls: number;
  /** Both are absent where Active Record was not loaded. */
  queries?: number;
  cachedQueries?: number;
  maxObjects: number;
  sizes: Sizes;
  peaks?: CallPeaks;
  times?: CallTimes;
  /** For requests outside tests: those for each of the unit's first 32 URLs. */
  urls?: UrlCalls[];
  /** One of them was the last call of its process, whose objects are often still alive at the end. */
  wasLast?: boolean;
}

/** A named kind of work, over all processes. Its counts leave loading out, and include the units within it. */
export interface Unit {
  name: string;
  kind: UnitKind;
  /** The calls that were recorded whole. All the figures here are theirs. */
  calls: number;
  /** Of those, the cold ones. */
  firstCalls: number;
  /** The others, if there were any: still running, or cut by a reset, a pause or the end of the process. */
  cutCalls?: number;
  /** Absent where Active Record was not loaded. */
  queries?: number;
  firstQueries?: number;
  maxObjects: number;
  sizes: Sizes;
  /** The frame at which it is defined, where known. */
  frame?: number;
  /** All its calls. The counts above follow from these. Absent in a profile that knows only which calls were first. */
  groups?: CallGroup[];
  /** Never saved. Set where the unit is as people are shown it, and the counts above are those of the typical groups. */
  shown?: { recorded: Unit; typical: CallGroup[] };
}

export interface Context {
  phase: Phase;
  /** Indexes into the profile's units, outermost first. */
  units: number[];
  /** Those of `units` that were in a cold call. */
  firstCalls: number[];
  /** Of the call of each of `units`. Absent in a profile whose units have no groups. */
  traits?: CallTraits[];
  /** The GraphQL field that was being resolved, as `Type.field`. */
  field?: string;
  /** In a folded profile: this is within tests, which `units` leaves out. The process of its rows means nothing. */
  withoutTest?: boolean;
  /** It names the unit of one of the profile's worst calls, and has none of its rows. */
  isOfWorstCall?: boolean;
  /** Never saved. Where units are as people are shown them: those of `units` whose call is not a typical one. */
  atypical?: number[];
}

/** One of the calls that held the most, or that made their process grow the most. */
export interface WorstCall {
  process: number;
  /** It has the call's unit and traits, and no unit around that. */
  context: number;
  /** Since 1970. */
  startedMs: number;
  durationMs: number;
  /** Of a Rails request, such as `GET /projects/:id/issues.pdf`. */
  path?: string;
  /** As in CallPeaks. The peak is 0 if the call was never surveyed. */
  peakBytes: number;
  ceilingBytes: number;
  /** Of the whole process while the call ran, less the tracker's share. */
  grownBytes: number;
  /** The call's objects at its peak, the largest first, in columns. The smallest are left out. */
  held: { stack: number[]; class: number[]; bytes: number[] };
}

/** The unit as the profile has it, even if it is shown under another name or by some of its calls. */
export const recordedOf = (unit: Unit) => unit.shown?.recorded ?? unit;

/** Such a unit has totals, and no figures per call. */
export function hasOnlyCutCalls({ calls, cutCalls }: Pick<Unit, 'calls' | 'cutCalls'>): boolean {
  return calls === 0 && !!cutCalls;
}

/** Whether what was counted in a context is left out of this unit's figures per call. */
export function isCutIn({ units, traits, atypical, isOfWorstCall }: Context, unit: number): boolean {
  if (isOfWorstCall) return false;
  return atypical?.includes(unit) || traits?.[units.indexOf(unit)]?.outcome === 'unfinished';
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
