// Holds a limit against one call of each unit that its budget names.
import { formatShare } from '../../base/text/numbers';
import { UserError } from '../../base/user-error';
import { requireField, valueOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { hasOnlyCutCalls, isCallField, NO_UNIT, type Unit } from '../../model/profile/units';
import { callFigures, type CallFigures } from '../../model/query/calls';
import { nearMatches } from '../../model/query/near-matches';
import { peakOfUnit } from '../../model/query/peaks';
import { query } from '../../model/query/query';
import { isAboutContext, perCall, perCallView, requireContexts, unitTest, within, WORK } from '../../model/query/scope';
import { withShownUnits } from '../../model/query/shown-units';
import type { ProfileView } from '../../model/query/view';
import { lineLabel } from '../wording/labels';
import { peakText } from '../wording/peaks';
import { formatAmount } from '../wording/phrases';
import { figureOf, formatLimited, type Budget, type Limit } from './budgets';
import { changeText } from './change';
import { Comparison, deltaOf } from './comparison';
import { changeLabels } from './diff';
import { allowedAfter, MOST_CULPRITS, type CheckOptions, type LimitResult } from './limit-result';
import { callChanges, isCompared } from './unit-rows';
import type { Verdict } from './verdict';

/** Finding the lines takes a query for each failure. */
const MOST_EXPLAINED = 20;

export function isPerCall({ byUnit, where }: Budget, { field }: Limit): boolean {
  return byUnit || isCallField(field) || where.some(({ key, value }) => key === 'unit' && value !== NO_UNIT);
}

function valueIn(calls: CallFigures, ofCall: Figures, { field }: Limit): number | undefined {
  return isCallField(field) ? calls[field] : valueOf(ofCall, field);
}

function linesRequest({ where, charge }: Budget, { name }: Unit, options: CheckOptions) {
  const others = where.filter(({ key }) => key !== 'unit');
  return {
    by: ['line'] as const,
    where: [...others, { key: 'unit' as const, value: name }],
    charge: charge ?? options.charge,
  };
}

/** The costliest lines of a unit's typical call, as the editor shows them. */
function costliestLines(
  view: ProfileView,
  request: ReturnType<typeof linesRequest>,
  field: Field,
): LimitResult['culprits'] {
  const people = view.skippingPassThroughs;
  const shown = people.memo('shown units', () => people.withProfile(withShownUnits(people.profile)));
  const call = perCallView(within(shown, [...request.where, WORK]));
  return query(call, { ...request, sort: field, top: MOST_CULPRITS }).rows.map(({ frame, figures }) => [
    formatAmount(field, valueOf(figures, field) ?? 0),
    lineLabel(call, frame),
  ]);
}

function judgeMax(view: ProfileView, budget: Budget, limit: Limit, options: CheckOptions): LimitResult[] {
  const { profile } = view;
  const field = figureOf(limit.field);
  const { rows } = query(view, { by: ['unit'], where: budget.where, charge: budget.charge ?? options.charge });
  const isWholeCall = budget.where.every(isAboutContext);
  let explained = 0;
  return rows.flatMap((row) => {
    const unit = profile.units?.[row.unit!];
    const value = unit && valueIn(callFigures(profile, row), perCall(row.work!, unit.calls), limit);
    if (!unit || hasOnlyCutCalls(unit) || value === undefined) return [];
    const passed = value <= limit.amount;
    const request = linesRequest(budget, unit, options);
    const isExplained = !passed && explained++ < MOST_EXPLAINED;
    const culprits = isExplained ? costliestLines(view, request, field) : [];
    const text =
      limit.field === 'peakBytes' && isWholeCall
        ? peakText(peakOfUnit(profile, row))
        : formatLimited(limit.field, value);
    return {
      budget,
      limit,
      unit: unit.name,
      passed,
      value,
      allowed: limit.amount,
      text,
      culprits,
      matchesNothing: false,
    };
  });
}

function grownLines(verdict: Verdict, request: ReturnType<typeof linesRequest>, field: Field): LimitResult['culprits'] {
  const { before, after } = verdict.runs;
  const runs = new Comparison(before.skippingPassThroughs, after.skippingPassThroughs);
  const { comparison, rows } = callChanges({ ...verdict, runs }, { ...request, by: ['unit', 'line'] }, field);
  return rows
    .filter((row) => deltaOf(row, field)! >= 1)
    .slice(0, MOST_CULPRITS)
    .map((row) => [changeText(comparison, row, field)!, changeLabels({ comparison, request }, row)[0]!]);
}

function judgeIncrease(verdict: Verdict, budget: Budget, limit: Limit, options: CheckOptions): LimitResult[] {
  const field = requireField(verdict.runs.before.profile, figureOf(limit.field));
  const { rows } = callChanges(
    verdict,
    { by: ['unit'], where: budget.where, charge: budget.charge ?? options.charge },
    field,
  );
  const judged =
    limit.field === 'queriesPerCall' ? 'queries' : field === 'bytes' || field === 'objects' ? field : undefined;
  let explained = 0;
  return rows.filter(isCompared).flatMap((change) => {
    const [baselineValue, value] = (['before', 'after'] as const).map(
      (side) => change.calls[side] && valueIn(change.calls[side], change[side], limit),
    );
    if (baselineValue === undefined || value === undefined) return [];
    const { unit, pairs } = change.verdict;
    let allowed = allowedAfter(baselineValue, limit);
    if (value > allowed && judged) allowed += Math.max(verdict.changes.explained(pairs, judged), 0);
    const passed = value <= allowed;
    const isExplained = !passed && explained++ < MOST_EXPLAINED;
    const culprits = isExplained ? grownLines(verdict, linesRequest(budget, unit, options), field) : [];
    const growth = value > baselineValue && baselineValue > 0 ? `, +${formatShare(value / baselineValue - 1)}` : '';
    const text = `${formatLimited(limit.field, baselineValue)} → ${formatLimited(limit.field, value)}${growth}`;
    return {
      budget,
      limit,
      unit: unit.name,
      passed,
      value,
      baselineValue,
      allowed,
      text,
      culprits,
      matchesNothing: false,
    };
  });
}

/** A budget on a misspelt or renamed unit would pass for ever. */
export function requireUnits(view: ProfileView, { where }: Budget): void {
  const { profile } = view;
  for (const condition of where.filter(({ key, value }) => key === 'unit' && value !== NO_UNIT)) {
    requireContexts(profile);
    const matches = unitTest(profile, [condition]);
    if (profile.units?.some(({ name }) => matches(name))) continue;
    throw new UserError(
      `A budget names the unit ${condition.value}, and none in the profile matches.`,
      nearMatches(view, [condition])[0] ?? 'List its units with `heapline report FILE --by unit --top 0`.',
    );
  }
}

/** Empty where no unit has the figure: in both runs, for an increase. */
export function judgeCalls(view: ProfileView, budget: Budget, limit: Limit, options: CheckOptions): LimitResult[] {
  requireField(view.profile, figureOf(limit.field));
  if (budget.where.some(({ key, value }) => key === 'phase' && value === 'loading'))
    throw new UserError('The cost of a call leaves loading out.', 'Give loading a budget that names no unit.');
  return limit.kind === 'max'
    ? judgeMax(view, budget, limit, options)
    : judgeIncrease(options.verdict!, budget, limit, options);
}
