// What a process holds beside its objects. Each finding is of the process that has the most of its kind.
import { sum } from '../../base/sum';
import { formatBytes } from '../../base/text/numbers';
import { accountsOf, lastSample, programBytes, type ProcessAccount } from '../../model/profile/account-section';
import { traitsIn } from '../../model/profile/call-groups';
import { traitsOfCall, unitOfCall } from '../../model/query/peaks';
import type { ProfileView } from '../../model/query/view';
import type { MemoryFinding } from './finding';
import { growthOf, samplesAfterBoot, type Trend } from './growth';
import { linesBy, originText } from './lines';
import { worstCallsOf } from './words';

const LEAST_BYTES = { native: 8_000_000, fragmentation: 20_000_000, copied: 10_000_000 };
const LEAST_SHARE = { native: 0.1, fragmentation: 0.2 };
/** Ruby's own tables and a loaded library's data come to about this much. */
const USUAL_NATIVE = { shareOfLoaded: 0.6, bytes: 4_000_000 };

const NATIVE_TRENDS: Record<Trend, string> = {
  growing: ' It was still growing at the end, as a leak does.',
  'levelled-off': ' It has levelled off.',
  unknown: '',
};

function largest(view: ProfileView, bytesOf: (account: ProcessAccount) => number): [ProcessAccount, number] | [] {
  const sized = accountsOf(view.profile).map((account): [ProcessAccount, number] => [account, bytesOf(account)]);
  return sized.sort((a, b) => b[1] - a[1])[0] ?? [];
}

function ofWhich({ profile }: ProfileView, { process }: ProcessAccount): string {
  return accountsOf(profile).length > 1 ? ` in process ${profile.processes[process]!.pid}` : '';
}

function nativeFromWork(account: ProcessAccount): number {
  const { native = 0, loadingObjects = 0, earlierObjects = 0 } = lastSample(account).parts;
  const usualBytes = USUAL_NATIVE.shareOfLoaded * (loadingObjects + earlierObjects) + USUAL_NATIVE.bytes;
  return native - Math.min(samplesAfterBoot(account)[0]!.parts.native ?? 0, usualBytes);
}

/** The line that has most of `bytes` in malloc's blocks beyond its objects. Only a run with `--malloc` knows one. */
export function nativeLine(view: ProfileView, { process }: ProcessAccount, bytes: number): MemoryFinding['line'] {
  const { rows, contexts } = view.profile;
  const { mallocLiveBytes, retainedBytes } = rows.figures;
  if (!mallocLiveBytes) return undefined;
  const counts = (row: number) => rows.process[row] === process && contexts?.[rows.context![row]!]?.phase !== 'loading';
  const [line] = linesBy(view, (row) => (counts(row) ? mallocLiveBytes[row]! - (retainedBytes?.[row] ?? 0) : 0));
  return line && line.bytes >= bytes / 10 ? { frame: line.frame, bytes: line.bytes } : undefined;
}

function native(view: ProfileView, others: MemoryFinding[]): MemoryFinding[] {
  const [account, bytes = 0] = largest(view, nativeFromWork);
  if (!account || bytes < Math.max(LEAST_BYTES.native, LEAST_SHARE.native * account.peakProgramBytes)) return [];
  const { trend } = growthOf(account, ({ parts }) => parts.native);
  const line = nativeLine(view, account, bytes);
  const hasMalloc = Boolean(view.profile.run.options?.malloc);
  const hasLeak = trend === 'growing' && others.some((it) => it.kind === 'kept' && it.trend === 'growing');
  const remedies = [
    hasLeak && 'It may belong to the objects that are kept, so mend that first.',
    hasMalloc
      ? 'Close or free what the library gives you, and look for a cache or a leak in the library itself.'
      : 'A run that tracks malloc names the line.',
  ];
  const text = `C code has taken ${formatBytes(bytes)} since boot that no Ruby object accounts for${ofWhich(view, account)}`;
  return [
    {
      kind: 'native',
      bytes,
      text: `${text}${originText(view, line, bytes)}.${NATIVE_TRENDS[trend]}`,
      remedy: remedies.filter(Boolean).join(' '),
      line,
      trend,
      rerun: hasMalloc ? undefined : { option: 'malloc' },
    },
  ];
}

/** The setting that is likeliest to give freed memory back, and why. */
function settingFor(account: ProcessAccount): [reason: string, name: string, value: string] {
  const { freedByMalloc = 0, freeSlots = 0 } = lastSample(account).parts;
  if (freeSlots > freedByMalloc)
    return ["Ruby's heap grows in large steps, and seldom shrinks", 'RUBY_GC_HEAP_GROWTH_FACTOR', '1.1'];
  if (account.allocator === 'jemalloc')
    return [
      'jemalloc gives pages back only while it is busy',
      'MALLOC_CONF',
      'background_thread:true,dirty_decay_ms:1000',
    ];
  return (account.threadArenaBytes ?? 0) > freedByMalloc / 2 && (account.mostArenas ?? Infinity) > 2
    ? ["glibc's malloc keeps an arena of its own for each thread", 'MALLOC_ARENA_MAX', '2']
    : ["glibc's malloc keeps large blocks once it has freed one", 'MALLOC_MMAP_THRESHOLD_', '131072'];
}

/** The call whose garbage made a process grow by a large part of `bytes`, with the line that allocates most in calls like it. */
function wastefulCall(view: ProfileView, { process }: ProcessAccount, bytes: number) {
  const { profile } = view;
  const call = worstCallsOf(profile).find(
    (it) => it.process === process && it.grownBytes > Math.max(bytes / 3, 2 * it.peakBytes),
  );
  if (!call) return undefined;
  const [unit, { format }] = [unitOfCall(profile, call), traitsOfCall(profile, call)];
  const isAlike = profile.contexts!.map(
    (it) => it.phase === 'work' && it.units.includes(unit) && traitsIn(it, unit).format === format,
  );
  const lines = linesBy(view, (row) => (isAlike[profile.rows.context![row]!] ? profile.rows.figures.bytes![row]! : 0));
  const allocatedBytes = sum(lines.map((line) => line.bytes));
  // Otherwise it grew by loading code, or by compiling it.
  if (allocatedBytes < call.grownBytes || call.ceilingBytes < call.grownBytes / 2) return undefined;
  const [name, line] = [profile.units![unit]!.name, { frame: lines[0]!.frame, bytes: lines[0]!.bytes }];
  const text = ` One call of ${name} grew the process by ${formatBytes(call.grownBytes)} with its garbage${originText(view, line, allocatedBytes)}.`;
  return { unit: name, line, text };
}

function fragmentation(view: ProfileView, others: MemoryFinding[]): MemoryFinding[] {
  const freeBytes = (it: ProcessAccount) =>
    (lastSample(it).parts.freedByMalloc ?? 0) + (lastSample(it).parts.freeSlots ?? 0);
  const [account, bytes = 0] = largest(view, freeBytes);
  if (
    !account ||
    bytes < Math.max(LEAST_BYTES.fragmentation, LEAST_SHARE.fragmentation * programBytes(lastSample(account)))
  )
    return [];
  const text = `${formatBytes(bytes)} has been freed but is still resident${ofWhich(view, account)}. This is not a leak.`;
  const [reason, name, value] = settingFor(account);
  const isSet = view.profile.run.options?.[name] !== undefined;
  if (others.some((it) => it.kind === 'peak' && it.bytes > bytes / 2))
    return [{ kind: 'fragmentation', bytes, text, remedy: 'It is what the peak left behind, so lower that first.' }];
  const remedy = isSet
    ? `${reason}, and \`${name}\` is set already.${account.allocator === 'glibc' ? ' Try jemalloc.' : ''}`
    : `${reason}. Try \`${name}=${value}\`.`;
  const call = wastefulCall(view, account, bytes);
  return [
    {
      kind: 'fragmentation',
      bytes,
      ...call,
      text: text + (call?.text ?? ''),
      remedy: call ? `Allocate less on that line. Also, ${remedy}` : remedy,
      rerun: isSet ? undefined : { env: { [name]: value } },
    },
  ];
}

function copyOnWrite(view: ProfileView): MemoryFinding[] {
  const [, bytes = 0] = largest(view, ({ copiedBytes = 0 }) => copiedBytes);
  if (bytes < LEAST_BYTES.copied) return [];
  const workers = accountsOf(view.profile).filter(({ copiedBytes = 0 }) => copiedBytes > bytes / 2).length;
  const subject = workers > 1 ? `Each of ${workers} forked workers has copied up to` : 'A forked worker has copied';
  return [
    {
      kind: 'copy-on-write',
      bytes,
      text: `${subject} ${formatBytes(bytes)} of the pages that it shared with its parent.`,
      remedy:
        'New objects fill the holes in those pages. To save a part of that, unless something does so already, call `Process.warmup` (Ruby 3.3) or `GC.compact` just before the first fork.',
    },
  ];
}

/** `others` are the findings about objects, which may be the cause of these. */
export function processFindings(view: ProfileView, others: MemoryFinding[]): MemoryFinding[] {
  return [...native(view, others), ...fragmentation(view, others), ...copyOnWrite(view)];
}
