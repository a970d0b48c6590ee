import { columnsOf, isAmount, isFlag, isText, listOf, optional, orNull, recordOf } from '../../base/input/shapes';
import type { Profile } from '../../model/profile/model';

/** The cause of a GC run that Heapline itself asked for, to look for leaks or on the user's command. */
export const OWN_CAUSE = 'heapline';

/** The process at moments in time, in columns of equal length, oldest first. */
export interface Samples {
  /** Since the process started to be tracked. */
  timeMs: number[];
  /** Slots in use, with the garbage that the next GC will free. */
  liveObjects: number[];
  /** Objects that the latest GC found alive; null before the first. */
  survivingObjects: (number | null)[];
  /** A running total. */
  allocatedObjects: number[];
  heapSlots: number[];
  heapPages: number[];
  /** Null where the system does not tell. */
  rssBytes: (number | null)[];
  /** Whether allocations were recorded from this sample to the next. */
  recording: boolean[];
}

/** The latest GC runs, in columns of equal length, oldest first. */
export interface Collections {
  startMs: number[];
  /** CPU time, over all the steps of an incremental run. */
  durationMs: number[];
  major: boolean[];
  /** Ruby's `major_by` for a major run, and its `gc_by` for a minor one or one that the program asked for; or OWN_CAUSE. */
  cause: string[];
}

export interface CauseTotal {
  major: boolean;
  cause: string;
  count: number;
  durationMs: number;
}

export interface ProcessTimeline {
  /** An index into the profile's processes. */
  process: number;
  /** The limit of the process's control group, where it has one. */
  memoryLimitBytes?: number;
  /** CPU time while recording, GC included, less that of Heapline's commands. */
  cpuMs: number;
  /** The GC runs while recording. */
  causes: CauseTotal[];
  samples: Samples;
  collections: Collections;
  /** GC runs too old to be in `collections`. */
  droppedCollections: number;
}

export interface TimelineSection {
  processes: ProcessTimeline[];
}

const isProcessTimeline = recordOf<ProcessTimeline>({
  process: Number.isInteger,
  memoryLimitBytes: optional(isAmount),
  cpuMs: isAmount,
  causes: listOf(recordOf<CauseTotal>({ major: isFlag, cause: isText, count: isAmount, durationMs: isAmount })),
  samples: columnsOf<Samples>({
    timeMs: isAmount,
    liveObjects: isAmount,
    survivingObjects: orNull(isAmount),
    allocatedObjects: isAmount,
    heapSlots: isAmount,
    heapPages: isAmount,
    rssBytes: orNull(isAmount),
    recording: isFlag,
  }),
  collections: columnsOf<Collections>({ startMs: isAmount, durationMs: isAmount, major: isFlag, cause: isText }),
  droppedCollections: isAmount,
});

/** The timelines of a profile. A damaged one is left out, since the figures do not depend on it. */
export function timelinesOf(profile: Profile): ProcessTimeline[] {
  const processes = (profile.sections.timeline as Partial<TimelineSection> | null | undefined)?.processes;
  if (!Array.isArray(processes)) return [];
  return processes.filter((timeline) => isProcessTimeline(timeline) && profile.processes[timeline.process]);
}

/** The section of a merged profile. `processIndexes` gives the new index of each of a profile's processes. */
export function mergeTimelines(parts: { profile: Profile; processIndexes: number[] }[]): TimelineSection | undefined {
  const processes = parts.flatMap(({ profile, processIndexes }) =>
    timelinesOf(profile).map((timeline) => ({ ...timeline, process: processIndexes[timeline.process]! })),
  );
  return processes.length > 0 ? { processes } : undefined;
}
