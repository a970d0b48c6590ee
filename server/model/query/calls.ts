import { countCalls, hasFailed, hasSucceeded, isCold, isWarm, isWhole, joinTimes, sumOf } from '../profile/call-groups';
import type { Figures } from '../profile/metrics';
import type { Profile } from '../profile/model';
import { hasOnlyCutCalls, medianObjects, type CallField, type Unit } from '../profile/units';
import { unitGroups } from './context-groups';
import { query, type QueryRow } from './query';
import { perCall } from './scope';
import type { ProfileView } from './view';

/** A figure that is not known is absent, as all are outside any unit. */
export type CallFigures = Partial<Record<CallField | 'calls', number>>;

type UnitRow = Pick<QueryRow, 'unit' | 'counts' | 'work' | 'warm' | 'cold'>;

/** The unit of a row of a query by unit, with the calls that the row covers. */
export const unitOfRow = ({ units }: Profile, row: UnitRow) => row.counts ?? units?.[row.unit ?? -1];

/** What one call costs. The two means are of the row's own allocations; the rest is of the whole unit. */
export function callFigures(profile: Profile, row: UnitRow): CallFigures {
  const unit = unitOfRow(profile, row);
  if (!unit) return {};
  const { calls, queries, sizes, maxObjects } = unit;
  if (hasOnlyCutCalls(unit)) return { calls };
  // A child that was forked within a call has figures, and only its parent counts the call.
  const mean = (sum?: number) => (sum === undefined ? undefined : sum / Math.max(calls, 1));
  return {
    calls: unit.shown ? wholeCalls(unit) : calls,
    objectsPerCall: mean(row.work?.objects),
    bytesPerCall: mean(row.work?.bytes),
    medianObjects: medianObjects(unit),
    maxObjects: sizes.length > 0 ? maxObjects : undefined,
    queriesPerCall: mean(queries),
  };
}

/** Typical or not. */
export function wholeCalls(unit: Unit): number {
  return countCalls(unitGroups(unit).filter(isWhole));
}

export interface TimesPerCall {
  msPerCall: number;
  cpuMsPerCall: number;
  gcMsPerCall: number;
  queryMsPerCall?: number;
}

/** The calls that "per call" means: for people the typical ones, and for programs all that are whole. */
const countedGroups = (unit: Unit) => unit.shown?.typical ?? unit.groups?.filter(isWhole) ?? [];

export function callTimes(unit: Unit): TimesPerCall | undefined {
  const groups = countedGroups(unit);
  const times = joinTimes(groups);
  const mean = (ms: number) => Math.round((1000 * ms) / countCalls(groups)) / 1000;
  return (
    times && {
      msPerCall: mean(times.ms),
      cpuMsPerCall: mean(times.cpuMs),
      gcMsPerCall: mean(times.gcMs),
      queryMsPerCall: times.queryMs === undefined ? undefined : mean(times.queryMs),
    }
  );
}

type GroupField = 'failedCalls' | 'cachedQueriesPerCall' | 'retainedBytesPerCall';

/** What a profile with groups knows beside. A figure that was not measured is absent. */
export function groupFigures(profile: Profile, row: UnitRow): Partial<TimesPerCall & Record<GroupField, number>> {
  const unit = unitOfRow(profile, row);
  if (!unit?.groups) return {};
  const warm = unit.groups.filter(hasSucceeded).filter(isWarm);
  const retainedBytes = row.warm?.retainedBytes;
  const cached = sumOf(countedGroups(unit), 'cachedQueries');
  return {
    ...callTimes(unit),
    failedCalls: countCalls(unit.groups.filter(hasFailed)),
    cachedQueriesPerCall: cached === undefined ? undefined : cached / unit.calls,
    retainedBytesPerCall: warm.length > 0 && retainedBytes !== undefined ? retainedBytes / countCalls(warm) : undefined,
  };
}

/** The bytes that a cold call allocates beyond a warm one. Undefined unless the unit is shown by its warm calls. */
export function warmUpBytes(profile: Profile, row: UnitRow): number | undefined {
  const unit = unitOfRow(profile, row);
  if (!unit?.shown || unit.calls === 0 || unit.firstCalls > 0) return undefined;
  const coldCalls = countCalls(unitGroups(unit).filter(hasSucceeded).filter(isCold));
  if (coldCalls === 0) return undefined;
  return Math.max((row.cold?.bytes ?? 0) / coldCalls - (row.work?.bytes ?? 0) / unit.calls, 0);
}

export interface UnitCall {
  unit: Unit;
  figures: CallFigures;
  /** Every figure of the mean call. For a unit without a whole one: of all that was recorded. */
  ofCall: Figures;
  warmUpBytes?: number;
  cachedQueriesPerCall?: number;
}

/** Each unit that has allocated, the one with the most bytes in all first. */
export function unitCalls(view: ProfileView): UnitCall[] {
  const { profile } = view;
  if (!profile.units?.length) return [];
  return view.memo('unit calls', () =>
    query(view, { by: ['unit'], charge: 'self' }).rows.flatMap((row) => {
      const unit = profile.units![row.unit!];
      if (!unit) return [];
      const ofCall = hasOnlyCutCalls(unit) ? row.figures : perCall(row.work!, unit.calls);
      const { cachedQueriesPerCall } = groupFigures(profile, row);
      const figures = callFigures(profile, row);
      return [{ unit, figures, ofCall, warmUpBytes: warmUpBytes(profile, row), cachedQueriesPerCall }];
    }),
  );
}
