// The calls, and the stretches of work outside any, that held much at once and then let it go.
import { formatBytes } from '../../base/text/numbers';
import { accountsOf } from '../../model/profile/account-section';
import { countCalls } from '../../model/profile/call-groups';
import { NONE } from '../../model/profile/model';
import { knowsRetained } from '../../model/profile/outcome';
import type { WorstCall } from '../../model/profile/units';
import { figuresOfGroups } from '../../model/query/group-figures';
import { heldRows, unitOfCall, worstOfEachUnit } from '../../model/query/peaks';
import type { ProfileView } from '../../model/query/view';
import type { MemoryFinding } from './finding';
import { isOutsideUnits, linesBy, originText, type LineShare } from './lines';
import { causeOfPeak } from './peak-causes';

const LEAST_BYTES = 10_000_000;
const MOST_CALLS = 8;

function findingOf(view: ProfileView, subject: string, bytes: number, [line]: LineShare[]): MemoryFinding {
  const isOverResident = accountsOf(view.profile).every(({ peakProgramBytes }) => bytes > peakProgramBytes);
  const remark = isOverResident ? ' That includes room that was reserved and never filled.' : '';
  return {
    kind: 'peak',
    bytes,
    text: `${subject} held ${formatBytes(bytes)} at once${originText(view, line, bytes)}.${remark}`,
    line: line && { frame: line.frame, bytes: line.bytes },
    ...causeOfPeak(view, line ?? { frame: NONE, bytes: 0, rows: [] }),
  };
}

/** Whether most of a call's peak was that of a call within it, as a test's is of its request's. */
function isPeakOfInnerCall(outer: WorstCall, calls: WorstCall[]): boolean {
  const endOf = ({ startedMs, durationMs }: WorstCall) => startedMs + durationMs;
  const isWithin = (inner: WorstCall) =>
    inner.process === outer.process && inner.startedMs >= outer.startedMs && endOf(inner) <= endOf(outer) + 1;
  // Concurrent calls also overlap in time, but share no objects.
  const hasItsObjects = (inner: WorstCall) => outer.held.stack[0] === inner.held.stack[0];
  return calls.some(
    (inner) =>
      inner !== outer &&
      isWithin(inner) &&
      hasItsObjects(inner) &&
      inner.peakBytes > outer.peakBytes / 2 &&
      (inner.durationMs < outer.durationMs || calls.indexOf(inner) < calls.indexOf(outer)),
  );
}

/** What a call leaves alive is the subject of another finding. */
function isMostlyKept(view: ProfileView, call: WorstCall): boolean {
  if (!knowsRetained(view.profile)) return false;
  const groups = view.profile.units![unitOfCall(view.profile, call)]!.groups ?? [];
  return groups.some(
    (it) => (figuresOfGroups(view).get(it)?.retainedBytes ?? 0) / countCalls([it]) > 0.8 * call.peakBytes,
  );
}

function ofCalls(view: ProfileView): MemoryFinding[] {
  const { profile } = view;
  const calls = worstOfEachUnit(profile)
    .filter(({ peakBytes }) => peakBytes >= LEAST_BYTES)
    .sort((a, b) => b.peakBytes - a.peakBytes);
  return calls
    .filter((call) => !isPeakOfInnerCall(call, calls) && !isMostlyKept(view, call))
    .slice(0, MOST_CALLS)
    .map((call) => {
      const unit = profile.units![unitOfCall(profile, call)]!.name;
      const held = view.narrowed({ ...profile, rows: heldRows(profile, [call]) }, view.scope);
      const lines = linesBy(held, (row) => call.held.bytes[row]!);
      return { ...findingOf(held, unit, call.peakBytes, lines), unit };
    });
}

function outsideCalls(view: ProfileView): MemoryFinding[] {
  const { process, figures } = view.profile.rows;
  const { peakBytes, retainedBytes } = figures;
  if (!peakBytes || !retainedBytes) return [];
  // Garbage that counts as retained only makes this smaller.
  const freedOf = (row: number) =>
    peakBytes[row]! > 0 && isOutsideUnits(view, row) ? Math.max(peakBytes[row]! - retainedBytes[row]!, 0) : 0;
  const sums = new Float64Array(view.profile.processes.length);
  for (let row = 0; row < process.length; row++) sums[process[row]!]! += freedOf(row);
  const bytes = Math.max(...accountsOf(view.profile).map((it) => sums[it.process]!));
  if (bytes < LEAST_BYTES) return [];
  const lines = linesBy(view, (row) => (sums[process[row]!] === bytes ? freedOf(row) : 0));
  return [
    findingOf(view, view.profile.units?.length ? 'Work outside any request or job' : 'The program', bytes, lines),
  ];
}

export const peakFindings = (view: ProfileView) =>
  view.memo('peak findings', () => [...ofCalls(view), ...outsideCalls(view)]);
