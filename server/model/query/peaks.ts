// A profile's rows have what was alive when their process held the most. A unit has its own worst moment, which is that
// of its worst call. These put that in the place of the process's.
import { groupBy } from '../../base/group-by';
import { allAccountsOf } from '../profile/account-section';
import { joinPeaks } from '../profile/call-groups';
import { NONE, type Profile, type RowTable } from '../profile/model';
import { changeRows, joinRows, mapFigures } from '../profile/rows';
import type { Unit, WorstCall } from '../profile/units';

/** The true peak is at least `bytes`, and at most `ceilingBytes`. */
export interface Peak {
  /** 0 if no survey of the heap came in time. */
  bytes: number;
  ceilingBytes: number;
}

/** Whether the true peak may be more than 20% away. */
export const isOnlyBound = ({ bytes, ceilingBytes }: Peak) => bytes < ceilingBytes * 0.8;

export const unitOfCall = ({ contexts }: Profile, { context }: WorstCall) => contexts![context]!.units[0]!;

export const traitsOfCall = ({ contexts }: Profile, { context }: WorstCall) => contexts![context]!.traits?.[0] ?? {};

const worstOf = (calls: WorstCall[]) => calls.toSorted((a, b) => b.peakBytes - a.peakBytes).slice(0, 1);

export function worstOfEachUnit(profile: Profile, isByFormat = false): WorstCall[] {
  const keyOf = (call: WorstCall) => `${unitOfCall(profile, call)} ${isByFormat && traitsOfCall(profile, call).format}`;
  return [...groupBy(profile.worstCalls ?? [], keyOf).values()].flatMap(worstOf);
}

/** What these calls held at their peaks, as rows whose other figures are zero. */
export function heldRows({ rows }: Profile, calls: WorstCall[]): RowTable {
  const column = (valuesOf: (call: WorstCall) => number[]) => Int32Array.from(calls.flatMap(valuesOf));
  const peakBytes = Float64Array.from(calls.flatMap(({ held }) => held.bytes));
  return {
    process: column(({ held, process }) => held.stack.map(() => process)),
    stack: column(({ held }) => held.stack),
    class: column(({ held }) => held.class),
    context: column(({ held, context }) => held.stack.map(() => context)),
    figures: mapFigures(rows, (_, metric) => (metric === 'peakBytes' ? peakBytes : new Float64Array(peakBytes.length))),
  };
}

export function withPeaksOf(profile: Profile, calls: WorstCall[]): Profile {
  if (!profile.rows.figures.peakBytes) return profile;
  const cleared = changeRows(profile.rows, (table) => ({
    ...table,
    figures: { ...table.figures, peakBytes: new Float64Array(table.stack.length) },
  }));
  if (calls.length === 0) return { ...profile, rows: cleared };
  const joined = joinRows([{ table: cleared }, { table: heldRows(profile, calls) }], cleared);
  return { ...profile, rows: { ...joined, ofTests: cleared.ofTests } };
}

export const withPeakOfWorstCall = (profile: Profile) => withPeaksOf(profile, worstOf(profile.worstCalls ?? []));

/** Of its worst call. `counts` is the unit with only some of its calls. Undefined where the profile has no peaks. */
export function peakOfUnit(
  profile: Profile,
  { unit = NONE, counts }: { unit?: number; counts?: Unit },
): Peak | undefined {
  const groups = (counts ?? profile.units?.[unit])?.groups ?? [];
  const formats = new Set(groups.map(({ traits }) => traits.format));
  // A call that is still running has a record of its own, and no figures in its group.
  const calls = (profile.worstCalls ?? []).filter(
    (call) => unitOfCall(profile, call) === unit && (!counts || formats.has(traitsOfCall(profile, call).format)),
  );
  const peaks = joinPeaks(groups.filter((group) => group.peaks));
  if (!profile.rows.figures.peakBytes || (!peaks && calls.length === 0)) return undefined;
  return {
    bytes: Math.max(peaks?.mostBytes ?? 0, ...calls.map(({ peakBytes }) => peakBytes)),
    ceilingBytes: Math.max(peaks?.mostCeilingBytes ?? 0, ...calls.map(({ ceilingBytes }) => ceilingBytes)),
  };
}

/** The sum of each process's own. Undefined where the profile has no peaks. */
export function peakOfRun(profile: Profile): Peak | undefined {
  const accounts = allAccountsOf(profile);
  if (!profile.rows.figures.peakBytes || accounts.length === 0) return undefined;
  return accounts.reduce(
    (sum, { peakBytes, ceilingBytes }) => ({
      bytes: sum.bytes + peakBytes,
      ceilingBytes: sum.ceilingBytes + ceilingBytes,
    }),
    { bytes: 0, ceilingBytes: 0 },
  );
}
