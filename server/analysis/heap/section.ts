/** A holding's step when no root leads to its objects. */
export const UNREACHABLE = -1;
/** A holding's step when it sums the small paths that were not kept. */
export const OTHER_PATHS = -2;

/** A holding's stack when the tracker did not see its objects allocated, so that the profile's rows lack them. */
export const UNRECORDED = -2;

export interface Tally {
  name: string;
  objects: number;
  bytes: number;
}

export interface DuplicateString {
  /** The contents, or their start. */
  text: string;
  lengthBytes: number;
  objects: number;
  bytes: number;
}

export interface Census {
  types: Tally[];
  classes: Tally[];
  internalKinds: Tally[];
  dataKinds: Tally[];
  /** Dynamic symbols are heap objects. Only a snapshot knows the total, with the static ones. */
  symbols: { dynamic: number; total?: number };
  /** Only where the user asked for the contents of strings. */
  duplicateStrings?: DuplicateString[];
}

/** Paths as a prefix tree, in columns. A parent precedes its children; a root's is -1. */
export interface StepTable {
  parent: number[];
  via: string[];
  name: string[];
  /** All the objects whose path ends at this step, and the bytes that would be freed with them. */
  objects: number[];
  heldBytes: number[];
}

/** One entry per stack, class and step, in columns. */
export interface HoldingTable {
  /** One of the profile's stacks, -1 for the empty stack, or UNRECORDED. */
  stack: number[];
  /** One of the profile's contexts, or -1. Absent where it has none. */
  context?: number[];
  class: string[];
  step: number[];
  objects: number[];
  bytes: number[];
  heldBytes: number[];
}

export interface HeapSnapshot {
  /** An index into the profile's processes. */
  process: number;
  /** ISO 8601. */
  takenAt?: string;
  /** False for a partial dump, in which nothing has a path. */
  hasRoots: boolean;
  steps: StepTable;
  holdings: HoldingTable;
  census: Census;
}

/** `profile.sections.heap`: the latest snapshot of each process that has one. */
export interface HeapSection {
  snapshots: HeapSnapshot[];
}

/** A section made in this process needs no check, which a live profile would pay for every second. */
export class OwnHeapSection implements HeapSection {
  constructor(readonly snapshots: HeapSnapshot[] = []) {}
}
