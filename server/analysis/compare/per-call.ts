// Two runs, unit by unit and call by call, so that neither the traffic nor what had to be loaded matters.
import type { Field } from '../../model/profile/fields';
import { NONE } from '../../model/profile/model';
import { hasOnlyCutCalls, type Unit } from '../../model/profile/units';
import type { CallChoice } from '../../model/query/by-context';
import { callCount, callFigures, type CallFigures } from '../../model/query/calls';
import { query, type Query } from '../../model/query/query';
import { perCall, WORK } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import { deltaOf, unitIdentity, type ChangeRow, type Comparison } from './comparison';

/** Its `before` and `after` are the work of one call. */
export interface CallChange extends ChangeRow {
  /** A side is absent if that run has no whole call of the unit. */
  calls: { before?: CallFigures; after?: CallFigures };
  /** The calls that are compared. */
  choice: CallChoice;
}

/** A first call fills caches, so it is compared only with another, and only where there is nothing later. */
function likeWithLike(before: Unit | undefined, after: Unit | undefined): CallChoice {
  const both = [before, after].filter((unit) => unit !== undefined);
  return (['later', 'first'] as const).find((choice) => both.every((unit) => callCount(unit, choice) > 0)) ?? 'all';
}

/** For a request whose keys include `unit`. The largest change comes first, and units that one run lacks last. */
export function callChanges(comparison: Comparison, request: Pick<Query, 'by' | 'charge' | 'where'>, sort: Field) {
  const indexOf = ({ profile }: ProfileView) =>
    new Map(profile.units?.flatMap((unit, at) => (hasOnlyCutCalls(unit) ? [] : [[unitIdentity(unit), at]])));
  const indexes = { before: indexOf(comparison.before), after: indexOf(comparison.after) };
  const twinOf = (side: 'before' | 'after', unit: Unit) => indexes[side].get(unitIdentity(unit)) ?? NONE;
  const choiceFor = (unit: Unit) =>
    likeWithLike(
      comparison.before.profile.units?.[twinOf('before', unit)],
      comparison.after.profile.units?.[twinOf('after', unit)],
    );

  const rows = comparison.rows(request, sort, (view, asked) => {
    const { units = [] } = view.profile;
    const choices = units.map(choiceFor);
    const inUnits = query(view, { ...asked, calls: (unit) => choices[unit]! }).rows.filter(
      ({ unit }) => unit !== NONE && !hasOnlyCutCalls(units[unit!]!),
    );
    const ofCall = inUnits.map((row) => {
      return { ...row, figures: perCall(row.work!, callCount(units[row.unit!]!, choices[row.unit!]!)) };
    });
    return { rows: ofCall, rowCount: ofCall.length };
  });

  const changes = rows.map((change): CallChange => {
    const unit = change.view.profile.units![change.row.unit!]!;
    const callsIn = (side: 'before' | 'after') => {
      if (twinOf(side, unit) === NONE) return undefined;
      const ofUnit = callFigures(comparison[side].profile, { unit: twinOf(side, unit) }, choiceFor(unit));
      return { ...ofUnit, objectsPerCall: change[side].objects, bytesPerCall: change[side].bytes };
    };
    return { ...change, choice: choiceFor(unit), calls: { before: callsIn('before'), after: callsIn('after') } };
  });
  return [...changes.filter(isInBoth), ...changes.filter((change) => !isInBoth(change))];
}

export function isInBoth({ calls }: CallChange): boolean {
  return calls.before !== undefined && calls.after !== undefined;
}

/**
 * How much of the growth of a unit's first call is warm-up that the baseline paid for elsewhere, as when tests run in
 * another order. That is its growth at the places whose objects over the whole run have not changed.
 */
export function movedWarmUp(comparison: Comparison, unit: Unit, field: Field): number {
  const sites = { by: ['line', 'class'], charge: 'self' } as const;
  const siteOf = ({ view, row }: ChangeRow) => `${view === comparison.after} ${row.frame} ${row.class}`;
  const steady = comparison.memo('steady sites', () => {
    const rows = comparison.rows({ ...sites, where: [WORK] }, 'objects');
    return new Set(rows.filter((row) => deltaOf(row, 'objects') === 0).map(siteOf));
  });
  const request = { ...sites, by: ['unit', ...sites.by] as const, where: [{ key: 'unit', value: unit.name }] as const };
  return callChanges(comparison, request, field)
    .filter((row) => steady.has(siteOf(row)))
    .reduce((sum, row) => sum + Math.max(deltaOf(row, field) ?? 0, 0), 0);
}
