import { formatInteger } from '../../base/text/numbers';
import { UserError } from '../../base/user-error';
import { FIELDS, requireField, unitOf, valueOf } from '../../model/profile/fields';
import { isComplete } from '../../model/profile/model';
import { fellShortOf, hasFailed } from '../../model/profile/outcome';
import { CALL_FIELDS, isCallField } from '../../model/profile/units';
import { matchingFiles, type Condition } from '../../model/query/filter';
import { nearMatches } from '../../model/query/near-matches';
import { query, queryTotals } from '../../model/query/query';
import { isEmpty } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { trustRecord } from '../report/records';
import { caveatBlocks, noticeBlocks } from '../report/report';
import { failureNotice } from '../wording/failure';
import { lineLabel } from '../wording/labels';
import type { Block, Page } from '../wording/page';
import { formatValue } from '../wording/phrases';
import { figureOf, formatLimited, type Budget, type Limit } from './budgets';
import { changeText } from './change';
import { Comparison, deltaOf } from './comparison';
import { changeLabels } from './diff';
import { refuseNearMisses } from './near-miss';
import { isPerCall, judgeCalls, requireUnits } from './unit-check';
import { allowedAfter, MOST_CULPRITS, type CheckOptions, type LimitResult } from './limit-result';
import { leftOutNotes } from './verdict-page';
import { newFailureText } from './verdict-words';

export interface Check extends CheckOptions {
  view: ProfileView;
  comparison?: Comparison;
  results: LimitResult[];
  /** An incomplete profile may be under its budgets only because of what it missed. */
  isTrusted: boolean;
  /** The run may be under its budgets only because it ended early. */
  fellShort: boolean;
  passed: boolean;
}

/** A budget on a misspelt or moved file would pass for ever. */
function requireFiles(view: ProfileView, where: Condition[]): void {
  for (const { key, value } of where) {
    const name = key === 'file' ? value : key === 'line' ? /^(.+):[\d-]+$/s.exec(value)?.[1] : undefined;
    if (name !== undefined && matchingFiles(view, name).size === 0) {
      throw new UserError(
        `A budget names ${name}, and no file in the profile matches.`,
        nearMatches(view, [{ key, value }])[0] ??
          'List its files with `heapline report FILE --by file --charge total --top 0`.',
      );
    }
  }
}

function judge(view: ProfileView, budget: Budget, limit: Limit, options: CheckOptions): LimitResult {
  const { profile } = view;
  const field = requireField(profile, figureOf(limit.field));
  const request = { by: ['line'] as const, where: budget.where, charge: budget.charge ?? options.charge };
  const after = queryTotals(view, request);
  const value = valueOf(after, field) ?? 0;
  const common = { budget, limit, value, matchesNothing: isEmpty(after) };
  if (limit.kind === 'max') {
    const passed = value <= limit.amount;
    const culprits = (
      passed ? [] : query(view.skippingPassThroughs, { ...request, sort: field, top: MOST_CULPRITS }).rows
    )
      .filter(({ figures }) => valueOf(figures, field))
      .map(({ frame, figures }): [string, string] => [
        formatValue(profile, field, valueOf(figures, field)),
        lineLabel(view, frame),
      ]);
    return { ...common, passed, allowed: limit.amount, text: formatValue(profile, field, value), culprits };
  }

  const comparison = options.verdict!.runs;
  requireField(comparison.before.profile, field);
  const before = queryTotals(comparison.before, request);
  const baselineValue = valueOf(before, field) ?? 0;
  const allowed = allowedAfter(baselineValue, limit);
  const passed = value <= allowed;
  const ofLines = new Comparison(comparison.before.skippingPassThroughs, view.skippingPassThroughs);
  const culprits = (passed ? [] : ofLines.rows(request, field))
    .filter((row) => deltaOf(row, field)! > 0)
    .slice(0, MOST_CULPRITS)
    .map((row): [string, string] => [
      changeText(comparison, row, field)!,
      changeLabels({ comparison: ofLines, request }, row)[0]!,
    ]);
  return {
    ...common,
    passed,
    baselineValue,
    allowed,
    text: changeText(comparison, { before, after }, field) ?? '–',
    culprits,
  };
}

function judgeLimit(
  view: ProfileView,
  budget: Budget,
  limit: Limit,
  options: CheckOptions,
  fellShort: boolean,
): LimitResult[] {
  if (limit.kind === 'maxIncrease' && !options.verdict)
    throw new UserError('A limit on an increase needs a baseline.', 'Add --baseline FILE.');
  if (!isPerCall(budget, limit)) return [judge(view, budget, limit, options)];
  const results = judgeCalls(view, budget, limit, options);
  if (results.length > 0 || fellShort) return results;
  if (limit.kind === 'maxIncrease' && options.verdict!.units.some(({ mismatch }) => mismatch === 'other-workers')) {
    throw new UserError(
      'The tests of a folded run cannot be compared with those of a run with another number of workers.',
      'Record both with the same number, as with PARALLEL_WORKERS=4.',
    );
  }
  throw new UserError(
    `No unit ${limit.kind === 'max' ? 'of the profile' : 'that both profiles have'} has a figure for ${limit.field} under ${scopeOf(budget)}.`,
    'List the units with `heapline report FILE --by unit --top 0`.',
  );
}

export function runCheck(view: ProfileView, budgets: Budget[], options: CheckOptions): Check {
  const comparison = options.verdict?.runs;
  const fellShort = comparison
    ? fellShortOf(view.profile.run, comparison.before.profile.run) ||
      options.verdict!.units.some(({ newFailure }) => newFailure === 'failed')
    : hasFailed(view.profile) && !options.allowIncomplete;
  // A run that ended early may not have reached a budget's file.
  for (const budget of fellShort ? [] : budgets) {
    requireFiles(view, budget.where);
    refuseNearMisses(view.profile, budget.where);
    requireUnits(view, budget);
  }
  const results = budgets
    .flatMap((budget) => budget.limits.flatMap((limit) => judgeLimit(view, budget, limit, options, fellShort)))
    .map((result) => (fellShort ? { ...result, passed: false } : result));
  const isTrusted = options.allowIncomplete || (comparison?.isComplete ?? isComplete(view.profile));
  const passed = isTrusted && !fellShort && results.every((result) => result.passed);
  return { ...options, comparison, view, results, isTrusted, fellShort, passed };
}

function scopeOf({ name, where, byUnit }: Budget): string {
  return name || where.map(({ key, value }) => `${key}=${value}`).join(' ') || (byUnit ? 'each unit' : 'whole profile');
}

function labelOf({ limit: { field }, unit }: LimitResult): string {
  return isCallField(field) ? CALL_FIELDS[field].label : FIELDS[field].label + (unit === undefined ? '' : ' per call');
}

function boundOf({ field, kind, amount, isPercent }: Limit): string {
  return (kind === 'max' ? '' : '+') + (isPercent ? `${amount}%` : formatLimited(field, amount));
}

function resultText(result: LimitResult): string {
  const { budget, limit, unit, passed, value, allowed, text, matchesNothing } = result;
  // Rounded figures can look equal when one is just over the other.
  const isAge = unitOf(figureOf(limit.field)) === 'generations';
  const excess = isAge ? '' : `, over by ${formatLimited(limit.field, Math.ceil(value - allowed))}`;
  const detail = passed ? (matchesNothing ? '; nothing matches' : '') : excess;
  return `${passed ? 'ok  ' : 'FAIL'} ${unit ?? scopeOf(budget)}: ${labelOf(result)} ${text} (limit ${boundOf(limit)}${detail})`;
}

/** A suite has thousands of units, so those that pass one limit share a line. */
function passedBlocks(results: LimitResult[]): Block[] {
  const passed = results.filter((result) => result.passed);
  return [...new Set(passed.map(({ limit }) => limit))].map((limit) => {
    const alike = passed.filter((result) => result.limit === limit);
    const together = `ok   ${formatInteger(alike.length)} units: ${labelOf(alike[0]!)} (limit ${boundOf(limit)})`;
    return { text: alike.length > 1 ? together : resultText(alike[0]!), tone: 'good' };
  });
}

function noticeOf({ view, verdict }: Check): string | undefined {
  if (!verdict) return failureNotice(view.profile.run);
  return verdict.runs.shortfall ?? newFailureText(verdict) ?? verdict.runs.notice;
}

/** What the limits on an increase did not judge, or judged although the runs are unlike. */
function unlikeNotes({ verdict, results }: Check): Block[] {
  const increases = results.filter(({ limit }) => limit.kind === 'maxIncrease');
  if (!verdict || increases.length === 0) return [];
  const { ofUnits, ofWhole } = leftOutNotes(verdict);
  const notes = [
    ...(increases.some(({ unit }) => unit !== undefined) ? ofUnits : []),
    ...(ofWhole && increases.some(({ unit }) => unit === undefined)
      ? [`A change in the totals says little, since ${ofWhole}.`]
      : []),
  ];
  return notes.map((text) => ({ text, tone: 'warm' }));
}

export function checkPage(check: Check): Page {
  const { view, results, isTrusted, fellShort, comparison } = check;
  if (fellShort) {
    const remedy = comparison ? '' : ' --allow-incomplete accepts them.';
    return [noticeBlocks(noticeOf(check)), [{ text: `Failed: partial figures cannot pass.${remedy}`, tone: 'title' }]];
  }
  const failures = results.filter(({ passed }) => !passed).length;
  const count = `${formatInteger(results.length)} ${results.length === 1 ? 'limit' : 'limits'}`;
  const outcome =
    failures > 0
      ? `Failed ${failures} of ${count}.`
      : isTrusted
        ? `Passed ${count}.`
        : 'Failed: a profile is incomplete. --allow-incomplete accepts that.';
  const blocksOf = (result: LimitResult): Block[] => {
    const heading = result.limit.kind === 'max' ? FIELDS[figureOf(result.limit.field)].heading : 'Change';
    const table: Block = {
      columns: [
        { heading, kind: 'figure' },
        { heading: 'Line', kind: 'name' },
      ],
      rows: result.culprits,
    };
    return [{ text: resultText(result), tone: 'bad' }, ...(result.culprits.length > 0 ? [table] : [])];
  };
  return [
    noticeBlocks(noticeOf(check)),
    passedBlocks(results),
    [
      ...new Set(
        results.flatMap(({ budget, matchesNothing }) => (matchesNothing ? nearMatches(view, budget.where) : [])),
      ),
    ].map((text): Block => ({ text, tone: 'warm' })),
    ...results.filter(({ passed }) => !passed).map(blocksOf),
    [
      ...unlikeNotes(check),
      ...caveatBlocks(view.profile),
      ...(comparison?.caveats() ?? []).map((text): Block => ({ text, tone: 'warm' })),
    ],
    [{ text: outcome, tone: 'title' }],
  ];
}

export function checkAsJson(check: Check): object {
  const { view, results, passed, comparison } = check;
  return {
    passed,
    ...trustRecord(view),
    failure: noticeOf(check),
    complete: comparison?.isComplete ?? isComplete(view.profile),
    warnings: [...view.profile.warnings.map(({ message }) => message), ...(comparison?.caveats() ?? [])],
    results: results.map(({ budget, limit: { field, kind }, unit, passed, value, baselineValue, allowed }) => {
      return { name: scopeOf(budget), unit, field, kind, passed, value, baselineValue, allowed };
    }),
  };
}
