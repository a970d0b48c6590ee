// The lines of two runs under the same traffic, so that a line's change is one of the code.
import { sum } from '../../base/sum';
import { countCalls } from '../../model/profile/call-groups';
import type { WorstCall } from '../../model/profile/units';
import { unitGroups } from '../../model/query/context-groups';
import { unitOfCall } from '../../model/query/peaks';
import { phaseOf, soleUnit, WORK } from '../../model/query/scope';
import { typicalGroups } from '../../model/query/shown-units';
import type { ProfileView } from '../../model/query/view';
import { weightedView, type Weight } from '../../model/query/weighted';
import { Comparison } from './comparison';
import { onBothSides, pairsByContext, type Pair, type Side, type Sides, type UnitMatch } from './like-for-like';
import type { Direction } from './noise';
import { hasChanged, hasNewFailure, type UnitVerdict, type Verdict, type VerdictKind } from './verdict';
import { hasSameOrder } from './whole-run';

/** For a unit that cannot be compared: each run's typical calls, which are only to be shown side by side. */
function lonePairs(match: UnitMatch): Pair[] {
  const groups = onBothSides((side) => (match[side] ? typicalGroups(unitGroups(match[side])) : []));
  return [{ ...groups, basis: 'warm' }];
}

export const shownPairs = (match: UnitMatch) => (match.pairs.length > 0 ? match.pairs : lonePairs(match));

/** A run's worst calls of these units, each with the index of its match in place of its context. */
function worstCallsOf({ profile }: ProfileView, matches: readonly UnitMatch[], side: Side): WorstCall[] {
  const indexes = new Map(matches.map((match, at) => [match[side], at]));
  return (profile.worstCalls ?? []).flatMap((call) => {
    const context = indexes.get(profile.units![unitOfCall(profile, call)]);
    return context === undefined ? [] : { ...call, context };
  });
}

/** `perCall`: each unit has its mean call, with the calls within it. Otherwise the later run's calls count once each. */
function alignedViews({ runs }: Verdict, matches: readonly UnitMatch[], perCall: boolean): Sides<ProfileView> {
  const weightsOfPairs = onBothSides(() => new Map<Pair, Weight>());
  matches.forEach((match, unit) => {
    const pairs = shownPairs(match);
    const calls = sum(pairs.map(({ after }) => countCalls(after)));
    for (const pair of pairs) {
      const wanted = !perCall ? countCalls(pair.after) : calls > 0 ? countCalls(pair.after) / calls : 1;
      const weightIn = (side: Side) => ({ unit, factor: wanted / Math.max(countCalls(pair[side]), 1) });
      onBothSides((side) => weightsOfPairs[side].set(pair, weightIn(side)));
    }
  });
  return onBothSides((side) => {
    const units = matches.map((match) => ({ ...match.unit, groups: match[side]?.groups }));
    const pairsIn = pairsByContext(runs[side].profile, side, [...weightsOfPairs[side].keys()]);
    const weights = pairsIn.map((pairs) =>
      pairs.slice(0, perCall ? undefined : 1).map((it) => weightsOfPairs[side].get(it)!),
    );
    return weightedView(
      runs[side],
      weights,
      units,
      { where: [WORK] },
      perCall ? worstCallsOf(runs[side], matches, side) : undefined,
    );
  });
}

const OFFSETS: Partial<Record<VerdictKind, Direction>> = { better: 'regression', worse: 'gain' };

/** A query by unit gives the mean call of each of `matches`, and a row's unit is an index into them. */
export function compareCalls(verdict: Verdict, matches: readonly UnitMatch[], kind?: VerdictKind): Comparison {
  const { before, after } = alignedViews(verdict, matches, true);
  return new Comparison(before, after, { offsets: kind && OFFSETS[kind] });
}

/** Lines are not kept by URL. */
const hasLines = (unit: UnitVerdict) => hasChanged(unit) && !unit.pairs.some(({ onSharedUrls }) => onSharedUrls);

/** The verdict on the unit that a view of the later run is narrowed to, if it is. */
export function verdictInFocus({ units }: Verdict, view: ProfileView): UnitVerdict | undefined {
  const unit = view.profile.units?.[soleUnit(view) ?? -1];
  return unit && units.find(({ after }) => after?.kind === unit.kind && after.name === unit.name);
}

/**
 * What people are shown line by line, for two views that are narrowed alike. Undefined where no line's change would be
 * one of the code.
 */
export function compareLines(verdict: Verdict, views: Sides<ProfileView>): Comparison | undefined {
  if (verdict.kind === 'not-comparable' || hasNewFailure(verdict)) return undefined;
  const isWholeCompared = verdict.whole.kind !== 'not-comparable';
  const asRecorded = () => new Comparison(views.before, views.after, { offsets: OFFSETS[verdict.kind] });
  const isOfUnit = soleUnit(views.after) !== undefined;
  if (phaseOf(views.after) === 'loading') return isWholeCompared && !isOfUnit ? asRecorded() : undefined;
  if (isOfUnit) {
    const unit = verdictInFocus(verdict, views.after);
    return unit && hasLines(unit) ? compareCalls(verdict, [unit], unit.kind) : undefined;
  }

  const changed = verdict.units.filter(hasLines);
  // Without a change to explain, lines differ only by the warm-up that the verdict allowed for.
  if (verdict.kind === 'same' && verdict.units.length > 0) return undefined;
  if (isWholeCompared && (hasSameOrder(verdict.runs) || (hasChanged(verdict.whole) && changed.length === 0)))
    return asRecorded();
  if (changed.length === 0) return undefined;
  const { before, after } = alignedViews(verdict, changed, false);
  return new Comparison(before, after, { offsets: OFFSETS[verdict.kind] });
}
