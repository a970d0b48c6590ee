// Advice speaks of a unit's typical calls: its warm ones, or its first if it has no others.
import { isCutIn } from '../../model/profile/units';
import type { ProfileView } from '../../model/query/view';
import type { Cost } from './threshold';

/** The innermost unit of a context, unless its call is not whole or not typical: that says nothing of what a call costs. */
export function unitOfContext({ profile }: ProfileView, index: number | undefined): number | undefined {
  const context = profile.contexts?.[index ?? -1];
  const unit = context?.units.at(-1);
  return unit === undefined || isCutIn(context!, unit) ? undefined : unit;
}

/** Whether a context is a cold call of a unit that has warm ones. */
export function isWarmUp({ profile: { contexts, units } }: ProfileView, index: number | undefined): boolean {
  const context = contexts?.[index ?? -1];
  const unit = context?.units.at(-1);
  return unit !== undefined && context!.firstCalls.includes(unit) && units![unit]!.calls > units![unit]!.firstCalls;
}

/** For each context, the unit whose typical call it is part of. */
export function typicalUnits(view: ProfileView): (number | undefined)[] {
  return view.memo('units of contexts', () =>
    (view.profile.contexts ?? []).map((_, it) => (isWarmUp(view, it) ? undefined : unitOfContext(view, it))),
  );
}

/** By unit: how many typical calls it has, and what they cost in all, less the units within them. */
export function unitTotals(view: ProfileView): Map<number, Cost & { calls: number }> {
  return view.memo('unit totals', () => {
    const [{ context = [], figures }, unitOf] = [view.profile.rows, typicalUnits(view)];
    const totals = new Map<number, Cost & { calls: number }>();
    for (let row = 0; row < context.length; row++) {
      const unit = unitOf[context[row]!];
      if (unit === undefined) continue;
      if (!totals.has(unit)) {
        const { calls, firstCalls } = view.profile.units![unit]!;
        totals.set(unit, { objects: 0, bytes: 0, calls: Math.max(calls - firstCalls || calls, 1) });
      }
      const total = totals.get(unit)!;
      total.objects += figures.objects?.[row] ?? 0;
      total.bytes += figures.bytes?.[row] ?? 0;
    }
    return totals;
  });
}
