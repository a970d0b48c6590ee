import { RequestType } from 'vscode-languageserver-protocol';

/** `heapline` is a major run that Heapline asked for. */
export type CollectionKind = 'minor' | 'major' | 'heapline';

/** One process over time, ready to draw. Every string is plain text. */
export interface TimelineView {
  /** The same for every update of one live run. */
  profileId: number;
  processes: { process: number; label: string }[];
  /** The one that the rest describes. */
  process: number;
  /** Such as `12% of CPU time in GC (25 minor, 3 major)`. */
  summary: string;
  /** Whole sentences: the launch options that shaped the figures, and what is missing from them. */
  notes: string[];
  /** Columns of equal length. `allocationsPerSecond` is for the stretch that ends at its sample. */
  samples: {
    seconds: number[];
    liveObjects: number[];
    survivingObjects: (number | null)[];
    allocationsPerSecond: (number | null)[];
    heapSlots: number[];
    heapPages: number[];
    rssBytes: (number | null)[];
  };
  /** The stretches in which recording was paused. */
  pauses: [fromSeconds: number, toSeconds: number][];
  memory?: { limitBytes?: number; text: string };
  /** Columns of equal length. */
  collections: { seconds: number[]; durationMs: number[]; kind: CollectionKind[]; cause: string[] };
  /** Longest first. `code` is Ruby's word for the cause. */
  causes: { major: boolean; code: string; cause: string; count: number; durationMs: number }[];
}

/** Null where the profile has no timeline. Without `process`, the one that allocated most. */
export const TimelineRequest = new RequestType<{ process?: number }, TimelineView | null, void>('heapline/timeline');
