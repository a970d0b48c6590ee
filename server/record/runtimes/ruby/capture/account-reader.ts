// Turns what the tracker has measured of a process (native/ext/heapline/memory/account.h) into the parts of its resident
// memory. An allocator counts addresses, and some of those have no page, so each of its figures is held to what the
// kernel says is resident in that kind of mapping.
import { sum } from '../../../../base/sum';
import type { AccountSample, MemorySection, Parts, ProcessAccount } from '../../../../model/profile/account-section';
import { ACCOUNT_FIELDS, ACCOUNT_LISTS, ALLOCATORS, OBJECT_KINDS } from './layout';
import { optionalTable } from './table';

type ByKind = Record<(typeof OBJECT_KINDS)[number], number>;
type Measured = Record<(typeof ACCOUNT_FIELDS)[number], number> & Record<(typeof ACCOUNT_LISTS)[number], ByKind>;

/** With the checksum. */
export const ACCOUNT_FIELD_COUNT = ACCOUNT_FIELDS.length + ACCOUNT_LISTS.length * OBJECT_KINDS.length + 1;

const total = (byKind: ByKind) => sum(Object.values(byKind));
const upTo = (bytes: number, most: number) => Math.max(Math.min(bytes, most), 0);

/** The samples that were written whole, oldest first. */
function readSamples(dir: string): Measured[] {
  const table = optionalTable(dir, 'memory', 2 * ACCOUNT_FIELD_COUNT);
  const byTime = new Map<number, Measured>();
  // The first record is the latest sample, and may correct its copy further on.
  for (let record = (table?.count ?? 0) - 1; record >= 0; record--) {
    const fieldAt = (_: unknown, at: number) => table!.bytes.readDoubleLE(8 * (record * ACCOUNT_FIELD_COUNT + at));
    const fields = Array.from({ length: ACCOUNT_FIELD_COUNT }, fieldAt);
    if (fields.pop() !== fields.reduce((checksum, field) => checksum + field, 1)) continue;
    const take = (names: readonly string[]) => Object.fromEntries(names.map((name) => [name, fields.shift()]));
    const sample = {
      ...take(ACCOUNT_FIELDS),
      ...Object.fromEntries(ACCOUNT_LISTS.map((it) => [it, take(OBJECT_KINDS)])),
    };
    byTime.set((sample as Measured).timeUs, sample as Measured);
  }
  return [...byTime.values()].sort((a, b) => a.timeUs - b.timeUs);
}

/** What malloc has in use beyond the buffers of objects, and what it has freed and kept. */
function mallocParts(it: Measured, heapBytes: number): Pick<Parts, 'native' | 'freedByMalloc'> {
  const allocator = ALLOCATORS[it.allocator];
  if (!it.hasRegions || allocator === 'otherAllocator') return {};
  const outsideArenas = allocator === 'glibc' ? it.mallocMapped : it.mallocUsed + it.mallocFree;
  const residentBytes = it.arenas + upTo(outsideArenas, it.other - heapBytes);
  const usedBytes = upTo(it.mallocUsed - total(it.absent), residentBytes);
  const knownBytes = total(it.buffers) - total(it.absent) + it.trackerMalloc + it.jitMalloc;
  return { native: Math.max(usedBytes - knownBytes, 0), freedByMalloc: upTo(it.mallocFree, residentBytes - usedBytes) };
}

function sampleOf(it: Measured): AccountSample {
  const objects = (kind: keyof ByKind) => it.slots[kind] + it.buffers[kind] - it.absent[kind];
  const heapBytes = it.hasRegions ? Math.min(it.heapPages, it.other) : it.heapPages;
  const measured = {
    ...(it.hasRegions && { mappedFiles: it.files, stacks: it.stacks, jit: it.jitCode + it.jitMalloc }),
    earlierObjects: objects('unrecorded'),
    loadingObjects: objects('fromLoading'),
    workObjects: objects('fromWork'),
    garbage: objects('garbage'),
    freeSlots: Math.max(heapBytes - total(it.slots), 0),
    ...mallocParts(it, heapBytes),
    tracker: it.tracker + it.trackerMalloc,
  };
  return {
    timeMs: it.timeUs / 1000,
    allocatedBytes: it.allocated,
    residentBytes: it.resident,
    programPrivateBytes: it.hasRegions
      ? Math.max(it.privatePages - it.trackerPrivate - it.trackerMalloc, 0)
      : undefined,
    parts: { ...measured, unexplained: it.resident - sum(Object.values(measured)) },
  };
}

function readAccount(process: number, dir: string): ProcessAccount | undefined {
  const samples = readSamples(dir);
  const last = samples.at(-1);
  if (!last) return undefined;
  const allocator = ALLOCATORS[last.allocator];
  return {
    process,
    allocator: allocator === 'otherAllocator' ? undefined : allocator,
    peakBytes: last.peak,
    ceilingBytes: last.ceiling,
    peakResidentBytes: last.mostResident,
    peakProgramBytes: Math.max(last.mostProgramResident, 0),
    ...(last.hasRegions && {
      privateBytes: last.privatePages,
      peakProgramPrivateBytes: last.mostProgramPrivate,
      copiedBytes: last.copied,
      threadArenaBytes: last.threadArenas,
      mostArenas: last.mostArenas || undefined,
    }),
    samples: samples.map(sampleOf),
  };
}

export function memorySection(folders: { process: number; dir: string }[]): MemorySection | undefined {
  const processes = folders.flatMap(({ process, dir }) => readAccount(process, dir) ?? []);
  return processes.length > 0 ? { processes } : undefined;
}
