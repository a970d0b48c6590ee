// Holds a limit against one call of each unit that its budget names.
import { formatShare } from '../../base/text/numbers';
import { UserError } from '../../base/user-error';
import { isAdditive, requireField, valueOf } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { hasOnlyCutCalls, isCallField, NO_UNIT, type Unit } from '../../model/profile/units';
import { callFigures, type CallFigures } from '../../model/query/calls';
import { nearMatches } from '../../model/query/near-matches';
import { query } from '../../model/query/query';
import { perCall, requireContexts, unitTest, WORK } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import { lineLabel } from '../wording/labels';
import { formatAmount } from '../wording/phrases';
import { figureOf, formatLimited, type Budget, type Limit } from './budgets';
import { changeText } from './change';
import { deltaOf, type Comparison } from './comparison';
import { changeLabels } from './diff';
import { callChanges, movedWarmUp } from './per-call';
import { allowedAfter, MOST_CULPRITS, type CheckOptions, type Verdict } from './verdict';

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

function judgeMax(view: ProfileView, budget: Budget, limit: Limit, options: CheckOptions): Verdict[] {
  const { profile } = view;
  const field = figureOf(limit.field);
  const { rows } = query(view, { by: ['unit'], where: budget.where, charge: budget.charge ?? options.charge });
  let explained = 0;
  return rows.flatMap((row) => {
    const unit = profile.units?.[row.unit!];
    const value = unit && valueIn(callFigures(profile, row), perCall(row.work!, unit.calls), limit);
    if (!unit || hasOnlyCutCalls(unit) || value === undefined) return [];
    const passed = value <= limit.amount;
    const request = linesRequest(budget, unit, options);
    const isExplained = !passed && explained++ < MOST_EXPLAINED;
    const lines = isExplained
      ? query(view, { ...request, where: [...request.where, WORK], sort: field, top: MOST_CULPRITS }).rows
      : [];
    const culprits = lines.map(({ frame, figures }): [string, string] => [
      formatAmount(field, valueOf(perCall(figures, unit.calls), field) ?? 0),
      lineLabel(view, frame),
    ]);
    const text = formatLimited(limit.field, value);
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

function judgeIncrease(comparison: Comparison, budget: Budget, limit: Limit, options: CheckOptions): Verdict[] {
  const field = requireField(comparison.before.profile, figureOf(limit.field));
  const changes = callChanges(
    comparison,
    { by: ['unit'], where: budget.where, charge: budget.charge ?? options.charge },
    field,
  );
  let explained = 0;
  return changes.flatMap((change) => {
    const [baselineValue, value] = (['before', 'after'] as const).map(
      (side) => change.calls[side] && valueIn(change.calls[side], change[side], limit),
    );
    if (baselineValue === undefined || value === undefined) return [];
    const unit = change.view.profile.units![change.row.unit!]!;
    let allowed = allowedAfter(baselineValue, limit);
    if (value > allowed && change.choice === 'first' && limit.field !== 'queriesPerCall' && isAdditive(field))
      allowed += movedWarmUp(comparison, unit, field);
    const passed = value <= allowed;
    const request = linesRequest(budget, unit, options);
    const isExplained = !passed && explained++ < MOST_EXPLAINED;
    const culprits = (isExplained ? callChanges(comparison, { ...request, by: ['unit', 'line'] }, field) : [])
      .filter((row) => deltaOf(row, field)! >= 1)
      .slice(0, MOST_CULPRITS)
      .map((row): [string, string] => [
        changeText(comparison, row, field)!,
        changeLabels({ comparison, request }, row)[0]!,
      ]);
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
export function judgeCalls(view: ProfileView, budget: Budget, limit: Limit, options: CheckOptions): Verdict[] {
  requireField(view.profile, figureOf(limit.field));
  if (budget.where.some(({ key, value }) => key === 'phase' && value === 'loading'))
    throw new UserError('The cost of a call leaves loading out.', 'Give loading a budget that names no unit.');
  return limit.kind === 'max'
    ? judgeMax(view, budget, limit, options)
    : judgeIncrease(options.comparison!, budget, limit, options);
}
