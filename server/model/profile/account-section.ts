// `sections.memory`: what each process's resident memory was made of, over time.
import { isAmount, isText, listOf, optional, recordOf, type Check } from '../../base/input/shapes';
import type { Profile } from './model';

/** The parts of resident memory, from the bottom of a stacked chart. docs/process-size.md says what each is. */
export const PARTS = [
  'mappedFiles',
  'stacks',
  'jit',
  'earlierObjects',
  'loadingObjects',
  'workObjects',
  'native',
  'garbage',
  'freeSlots',
  'freedByMalloc',
  'unexplained',
  'tracker',
] as const;

export type Part = (typeof PARTS)[number];

/** A part that the system does not tell is absent. `unexplained` is what the others leave, and may be negative. */
export type Parts = Partial<Record<Part, number>> & Record<'tracker' | 'unexplained', number>;

export interface AccountSample {
  /** Since the process started to be tracked. */
  timeMs: number;
  /** By the program so far: a clock that stands still while it is idle. */
  allocatedBytes: number;
  /** With the tracker's share. The parts add up to it. */
  residentBytes: number;
  /** The written pages that no other process shares, less the tracker's. */
  programPrivateBytes?: number;
  parts: Parts;
}

export interface ProcessAccount {
  /** An index into the profile's processes. */
  process: number;
  /** `glibc` or `jemalloc`. Absent for an allocator that does not say what it holds. */
  allocator?: string;
  /** The most that the recorded objects came to at once, and the most that they can have, as in CallPeaks. */
  peakBytes: number;
  ceilingBytes: number;
  /** With the tracker's share. The second is as of the last sample. */
  peakResidentBytes: number;
  privateBytes?: number;
  /** Without it. */
  peakProgramBytes: number;
  peakProgramPrivateBytes?: number;
  /** As of the last sample: the pages that it has copied from the process that forked it. */
  copiedBytes?: number;
  /** As of the last sample: the resident part of the arenas that glibc made for threads. */
  threadArenaBytes?: number;
  /** Its MALLOC_ARENA_MAX. */
  mostArenas?: number;
  /** Oldest first. There is at least one. */
  samples: AccountSample[];
}

export interface MemorySection {
  processes: ProcessAccount[];
}

const isParts: Check = recordOf<Parts>({
  ...(Object.fromEntries(PARTS.map((part) => [part, optional(isAmount)])) as Record<Part, Check>),
  tracker: isAmount,
  unexplained: (value) => typeof value === 'number' && isAmount(Math.abs(value)),
});

const isSample = recordOf<AccountSample>({
  timeMs: isAmount,
  allocatedBytes: isAmount,
  residentBytes: isAmount,
  programPrivateBytes: optional(isAmount),
  parts: isParts,
});

const isAccount = recordOf<ProcessAccount>({
  process: Number.isInteger,
  allocator: optional(isText),
  peakBytes: isAmount,
  ceilingBytes: isAmount,
  peakResidentBytes: isAmount,
  privateBytes: optional(isAmount),
  peakProgramBytes: isAmount,
  peakProgramPrivateBytes: optional(isAmount),
  copiedBytes: optional(isAmount),
  threadArenaBytes: optional(isAmount),
  mostArenas: optional(isAmount),
  samples: (value) => listOf(isSample)(value) && (value as unknown[]).length > 0,
});

const checked = new WeakMap<object, ProcessAccount[]>();

/** One for each program that was recorded. A damaged one is left out, since the rows do not depend on it. */
export function allAccountsOf({ sections, processes }: Profile): ProcessAccount[] {
  const accounts = (sections.memory as Partial<MemorySection> | null | undefined)?.processes;
  if (!Array.isArray(accounts)) return [];
  if (!checked.has(accounts))
    checked.set(
      accounts,
      accounts.filter((it) => isAccount(it) && processes[it.process]),
    );
  return checked.get(accounts)!;
}

/** One for each process. Of one that called `exec`, as `bundle exec` does, it is that of the last program. */
export function accountsOf(profile: Profile): ProcessAccount[] {
  const identityOf = ({ process }: ProcessAccount) =>
    `${profile.processes[process]!.host} ${profile.processes[process]!.pid}`;
  return [...new Map(allAccountsOf(profile).map((account) => [identityOf(account), account])).values()];
}

export const lastSample = ({ samples }: ProcessAccount) => samples.at(-1)!;

/** The resident memory that the program would have without Heapline. */
export const programBytes = ({ residentBytes, parts }: AccountSample) => residentBytes - parts.tracker;

/** The section of a merged profile. `processIndexes` gives the new index of each of a profile's processes. */
export function mergeAccounts(parts: { profile: Profile; processIndexes: number[] }[]): MemorySection | undefined {
  const processes = parts.flatMap(({ profile, processIndexes }) =>
    allAccountsOf(profile).map((account) => ({ ...account, process: processIndexes[account.process]! })),
  );
  return processes.length > 0 ? { processes } : undefined;
}
