import { formatBytes, formatCount, formatInteger } from '../../base/text/numbers';
import type { Profile } from './model';

/** What malloc tracking knows of a process and charges to no line. */
export interface Uncharged {
  /** Ruby's heap pages since the process started. */
  heapPagesAllocated: number;
  heapPagesFreed: number;
  heapPagesLive: number;
  heapPagesLiveBytes: number;
  /** What Ruby asked of malloc before the tracker loaded. */
  startupBytes: number;
  startupCalls: number;
}

export type ProcessMalloc = Uncharged & { process: number };

/** `sections.malloc`. It lists the processes whose C allocator was tracked. */
export interface MallocSection {
  processes: ProcessMalloc[];
}

const FIGURES: (keyof Uncharged)[] = [
  'heapPagesAllocated',
  'heapPagesFreed',
  'heapPagesLive',
  'heapPagesLiveBytes',
  'startupBytes',
  'startupCalls',
];

/** A damaged entry is left out, since the rows do not depend on it. */
function entriesOf({ sections, processes }: Profile): ProcessMalloc[] {
  const entries = (sections.malloc as Partial<MallocSection> | null | undefined)?.processes;
  if (!Array.isArray(entries)) return [];
  const isWhole = (entry?: ProcessMalloc) =>
    [...FIGURES, 'process' as const].every((name) => Number.isSafeInteger(entry?.[name]) && entry![name] >= 0);
  return entries.filter((entry) => isWhole(entry) && entry.process < processes.length);
}

/** Over all processes; undefined for a profile without malloc tracking. */
export function unchargedOf(profile: Profile): Uncharged | undefined {
  const entries = entriesOf(profile);
  if (entries.length === 0) return undefined;
  const total = {} as Uncharged;
  for (const name of FIGURES) total[name] = entries.reduce((sum, entry) => sum + entry[name], 0);
  return total;
}

/** The sentences that go under a profile's totals. */
export function mallocNotes(profile: Profile): string[] {
  const total = unchargedOf(profile);
  if (!total) return [];
  const [allocated, freed, live] = [total.heapPagesAllocated, total.heapPagesFreed, total.heapPagesLive].map((count) =>
    formatInteger(count),
  );
  const pages = `Ruby's heap pages: ${allocated} allocated, ${freed} freed, ${live} live`;
  const startup = `${formatBytes(total.startupBytes)} malloc in ${formatCount(total.startupCalls)} calls`;
  return [
    ...(total.heapPagesAllocated > 0 ? [`${pages} (${formatBytes(total.heapPagesLiveBytes)})`] : []),
    ...(total.startupCalls > 0 ? [`Ruby's start-up, not in the totals: ${startup}`] : []),
  ];
}

/** The section of a merged profile. `processIndexes` gives the new index of each of a profile's processes. */
export function mergeMalloc(parts: { profile: Profile; processIndexes: number[] }[]): MallocSection | undefined {
  const processes = parts.flatMap(({ profile, processIndexes }) =>
    entriesOf(profile).map((entry) => ({ ...entry, process: processIndexes[entry.process]! })),
  );
  return processes.length > 0 ? { processes } : undefined;
}
