import type { HeapGraph } from './graph';
import type { DuplicateString } from './section';

export interface Site {
  file: string;
  line: number;
  method: string;
}

/** What the tracker's snapshots say of themselves, in lines that a plain dump lacks. */
export interface SnapshotFacts {
  timeMs?: number;
  symbols?: number;
}

export interface Dump {
  /** Its `site` is an index into `sites` for a plain dump, and a row of the capture for a snapshot. */
  graph: HeapGraph;
  sites: Site[];
  objectCount: number;
  brokenLines: number;
  /** 1-based. */
  firstBrokenLine: number;
  snapshot?: SnapshotFacts;
  duplicateStrings?: DuplicateString[];
}
