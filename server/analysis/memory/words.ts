// An account of memory in words. All of it is plain text.
import { formatBytes } from '../../base/text/numbers';
import {
  accountsOf,
  lastSample,
  programBytes,
  type Part,
  type ProcessAccount,
} from '../../model/profile/account-section';
import type { Profile } from '../../model/profile/model';
import { recordedOf } from '../../model/profile/units';
import { traitsOfCall, unitOfCall } from '../../model/query/peaks';
import type { Rerun } from '../../protocol/memory';
import { peakText } from '../wording/peaks';
import type { Table } from '../wording/table';

/** The tracker's part is not shown among these. `sign` draws the part in a terminal. */
export const PART_WORDS: Record<Exclude<Part, 'tracker'>, { label: string; meaning: string; sign: string }> = {
  mappedFiles: { label: 'Mapped files', meaning: 'Ruby and its libraries, shared with other processes', sign: 'f' },
  stacks: { label: 'Stacks', meaning: 'of threads', sign: 's' },
  jit: { label: 'JIT code', meaning: 'with its metadata', sign: 'J' },
  earlierObjects: { label: 'Earlier objects', meaning: 'made before recording or before the fork', sign: 'e' },
  loadingObjects: { label: 'Objects from loading', meaning: 'classes, code and what boot keeps', sign: 'L' },
  workObjects: { label: 'Objects from work', meaning: 'held by running calls, by caches or by a leak', sign: 'W' },
  native: { label: 'Native memory', meaning: "in use by C code and Ruby's own tables", sign: 'N' },
  garbage: { label: 'Garbage', meaning: 'dead objects that the GC has yet to free', sign: 'g' },
  freeSlots: { label: 'Free heap slots', meaning: "empty room in Ruby's heap", sign: '-' },
  freedByMalloc: { label: 'Freed, kept by malloc', meaning: 'not given back to the system', sign: '.' },
  unexplained: { label: 'Unexplained', meaning: 'resident, and none of the above', sign: '?' },
};

export const SHOWN_PARTS = Object.keys(PART_WORDS) as (keyof typeof PART_WORDS)[];

/** A smaller part is not worth a row. */
export const LEAST_PART_BYTES = 500_000;

export const NO_FINDINGS =
  'Nothing stands out: no large peak, nothing that is kept in bulk, and little that is wasted.';

/** The largest first. */
export const rankedAccounts = (profile: Profile) =>
  accountsOf(profile).toSorted((a, b) => b.peakProgramBytes - a.peakProgramBytes);

/** Such as `219 MB resident at most, and 180 MB at the end`. */
export function sizeText(profile: Profile, account: ProcessAccount): string {
  const isRunning = profile.warnings.some(({ code }) => code === 'still-running');
  const [most, last] = [account.peakProgramBytes, programBytes(lastSample(account))].map(formatBytes);
  return `${most} resident at most, and ${last} ${isRunning ? 'when last surveyed' : 'at the end'}`;
}

export function processSummary(profile: Profile, account: ProcessAccount): string {
  const last = lastSample(account);
  const own = last.programPrivateBytes;
  const split =
    own === undefined
      ? ''
      : `: ${formatBytes(own)} private and ${formatBytes(Math.max(programBytes(last) - own, 0))} shared`;
  return `${sizeText(profile, account)}${split}. Heapline's own ${formatBytes(last.parts.tracker)} is left out.`;
}

/** What the system or the run did not tell. */
export function missingNotes(profile: Profile): string[] {
  const accounts = accountsOf(profile);
  const notes = [
    accounts.some((it) => lastSample(it).parts.mappedFiles === undefined)
      ? "This system lists no mappings of a process, so files, stacks, JIT code and malloc's memory count as unexplained, and private pages are not known."
      : accounts.some(({ allocator }) => !allocator) &&
        'Only glibc and jemalloc say what they hold, so native memory and what malloc keeps count as unexplained here.',
    profile.warnings.some(({ code }) => code === 'killed') &&
      'A process was killed, so its account ends at its last survey.',
  ];
  return notes.filter((note) => typeof note === 'string');
}

export const settingText = (env: Record<string, string>) =>
  Object.entries(env)
    .map((pair) => pair.join('='))
    .join(' ');

export function rerunTitle({ option, env = {} }: Rerun): string {
  if (option) return option === 'heap' ? 'Run again with a heap snapshot' : 'Run again with malloc tracking';
  return `Run again with ${settingText(env)}, and compare`;
}

/** A call that neither held nor added this much is of no interest. */
const LEAST_WORST_BYTES = 2_000_000;

export function worstCallsOf({ worstCalls = [] }: Profile) {
  const sizeOf = ({ peakBytes, grownBytes }: (typeof worstCalls)[number]) => Math.max(peakBytes, grownBytes);
  return worstCalls.filter((call) => sizeOf(call) >= LEAST_WORST_BYTES).sort((a, b) => sizeOf(b) - sizeOf(a));
}

export function worstCallTable(profile: Profile, top: number): Table {
  const hasProcesses = accountsOf(profile).length > 1;
  const figures = ['Peak', 'Process grew', 'Took', 'When (UTC)', ...(hasProcesses ? ['Pid'] : [])];
  return {
    columns: [...figures.map((heading) => ({ heading, kind: 'figure' as const })), { heading: 'Call', kind: 'name' }],
    rows: worstCallsOf(profile)
      .slice(0, top || undefined)
      .map((call) => {
        const { format, isCold, outcome } = traitsOfCall(profile, call);
        const remarks = [
          call.path,
          !call.path?.endsWith(`.${format}`) && format,
          isCold && 'first call',
          outcome,
        ].filter(Boolean);
        const unit = profile.units![unitOfCall(profile, call)]!;
        return [
          peakText({ bytes: call.peakBytes, ceilingBytes: call.ceilingBytes }),
          formatBytes(call.grownBytes),
          `${(call.durationMs / 1000).toFixed(1)} s`,
          new Date(call.startedMs).toISOString().slice(11, 19),
          ...(hasProcesses ? [String(profile.processes[call.process]!.pid)] : []),
          recordedOf(unit).name + (remarks.length > 0 ? ` (${remarks.join(', ')})` : ''),
        ];
      }),
  };
}
