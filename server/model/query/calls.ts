import type { Figures } from '../profile/metrics';
import type { Profile } from '../profile/model';
import { hasOnlyCutCalls, medianObjects, type CallField, type Unit } from '../profile/units';
import type { CallChoice } from './by-context';
import { query, type QueryRow } from './query';
import { perCall } from './scope';
import type { ProfileView } from './view';

/** A figure that is not known is absent, as all are outside any unit. */
export type CallFigures = Partial<Record<CallField | 'calls', number>>;

export function callCount({ calls, firstCalls }: Unit, choice: CallChoice): number {
  return { all: calls, first: firstCalls, later: calls - firstCalls }[choice];
}

/**
 * What one call costs, for a row of a query by unit. The two means are of the row's own allocations; the rest is of
 * the whole unit.
 */
export function callFigures(
  { units }: Profile,
  row: Pick<QueryRow, 'unit' | 'work'>,
  choice: CallChoice = 'all',
): CallFigures {
  const unit = units?.[row.unit ?? -1];
  if (!unit) return {};
  const { calls, queries, firstQueries = 0, sizes, maxObjects } = unit;
  if (hasOnlyCutCalls(unit)) return { calls };
  // A child that was forked within a call has figures, and only its parent counts the call.
  const mean = (sum?: number) => (sum === undefined ? undefined : sum / Math.max(callCount(unit, choice), 1));
  return {
    calls,
    objectsPerCall: mean(row.work?.objects),
    bytesPerCall: mean(row.work?.bytes),
    medianObjects: medianObjects(unit),
    maxObjects: sizes.length > 0 ? maxObjects : undefined,
    queriesPerCall:
      queries === undefined
        ? undefined
        : mean({ all: queries, first: firstQueries, later: queries - firstQueries }[choice]),
  };
}

export interface UnitCall {
  unit: Unit;
  figures: CallFigures;
  /** Every figure of the mean whole call. For a unit without one: of all that was recorded. */
  ofCall: Figures;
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
      return [{ unit, figures: callFigures(profile, row), ofCall }];
    }),
  );
}
