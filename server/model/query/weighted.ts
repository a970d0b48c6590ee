// A view whose rows are multiplied by a weight for each context, so that it shows other traffic than was recorded.
import { growsWithCalls, type Metric } from '../profile/metrics';
import type { Profile } from '../profile/model';
import type { Context, Unit, WorstCall } from '../profile/units';
import { withPeaksOf, worstOfEachUnit } from './peaks';
import { viewByTest } from './tests-apart';
import type { ProfileView, Scope } from './view';

/** One copy of a context's rows. */
export interface Weight {
  factor: number;
  /** The only unit that the copy is in, as an index into the new view's units. */
  unit: number;
}

/** `weights` has the copies of each context, and none for one to leave out. A maximum or a peak is not multiplied.
 * With `worstCalls`, whose contexts are indexes into `units`, the peaks are theirs and not the process's. */
export function weightedView(
  view: ProfileView,
  weights: Weight[][],
  units: Unit[],
  scope: Scope,
  worstCalls?: WorstCall[],
): ProfileView {
  const { rows } = viewByTest(view).profile;
  const contextOf = rows.context!;
  let count = 0;
  for (const context of contextOf) count += weights[context]!.length;
  const [sources, context, factors] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  for (let row = 0, copy = 0; row < contextOf.length; row++) {
    for (const { factor, unit } of weights[contextOf[row]!]!) {
      sources[copy] = row;
      context[copy] = unit;
      factors[copy++] = factor;
    }
  }

  const indexes = (column: Int32Array) => sources.map((row) => column[row]!);
  const figures = (Object.entries(rows.figures) as [Metric, Float64Array][]).map(([metric, column]) => {
    const isSum = growsWithCalls(metric);
    return [metric, factors.map((factor, copy) => column[sources[copy]!]! * (isSum ? factor : 1))];
  });
  const profile: Profile = {
    ...view.profile,
    units,
    contexts: units.map((_, unit): Context => ({ phase: 'work', units: [unit], firstCalls: [] })),
    events: undefined,
    worstCalls,
    rows: {
      process: indexes(rows.process),
      stack: indexes(rows.stack),
      class: indexes(rows.class),
      context,
      figures: Object.fromEntries(figures),
    },
  };
  return view.narrowed(worstCalls ? withPeaksOf(profile, worstOfEachUnit(profile)) : profile, scope);
}
