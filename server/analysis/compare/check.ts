import { formatInteger } from '../../base/text/numbers';
import { UserError } from '../../base/user-error';
import { FIELDS, requireField, unitOf, valueOf } from '../../model/profile/fields';
import { isComplete } from '../../model/profile/model';
import { fellShortOf, hasFailed } from '../../model/profile/outcome';
import type { Charge } from '../../model/profile/vocabulary';
import { matchingFiles, type Condition } from '../../model/query/filter';
import { query, queryTotals } from '../../model/query/query';
import { isEmpty } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { trustRecord } from '../report/records';
import { caveatBlocks, noticeBlocks } from '../report/report';
import { failureNotice } from '../wording/failure';
import { lineLabel } from '../wording/labels';
import type { Block, Page } from '../wording/page';
import { formatAmount, formatValue } from '../wording/phrases';
import type { Budget, Limit } from './budgets';
import { changeText } from './change';
import { deltaOf, type Comparison } from './comparison';
import { changeLabels } from './diff';

const MOST_CULPRITS = 5;

/** One limit, held against the profile. */
export interface Verdict {
  budget: Budget;
  limit: Limit;
  passed: boolean;
  value: number;
  baselineValue?: number;
  /** The largest value that passes. */
  allowed: number;
  /** The figure, or its change. */
  text: string;
  /** For a failure: the lines that cost the most, or grew the most. */
  culprits: [amount: string, line: string][];
  matchesNothing: boolean;
}

export interface CheckOptions {
  charge: Charge;
  comparison?: Comparison;
  allowIncomplete?: boolean;
}

export interface Check extends CheckOptions {
  view: ProfileView;
  verdicts: Verdict[];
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
        'List its files with `heapline report FILE --by file --charge total --top 0`.',
      );
    }
  }
}

function judge(view: ProfileView, budget: Budget, limit: Limit, options: CheckOptions): Verdict {
  const { profile } = view;
  const field = requireField(profile, limit.field);
  const request = { by: ['line'] as const, where: budget.where, charge: budget.charge ?? options.charge };
  const after = queryTotals(view, request);
  const value = valueOf(after, field) ?? 0;
  const common = { budget, limit, value, matchesNothing: isEmpty(after) };
  if (limit.kind === 'max') {
    const passed = value <= limit.amount;
    const culprits = (passed ? [] : query(view, { ...request, sort: field, top: MOST_CULPRITS }).rows)
      .filter(({ figures }) => valueOf(figures, field))
      .map(({ frame, figures }): [string, string] => [
        formatValue(profile, field, valueOf(figures, field)),
        lineLabel(view, frame),
      ]);
    return { ...common, passed, allowed: limit.amount, text: formatValue(profile, field, value), culprits };
  }

  const { comparison } = options;
  if (!comparison) throw new UserError('A limit on an increase needs a baseline.', 'Add --baseline FILE.');
  requireField(comparison.before.profile, field);
  const before = queryTotals(comparison.before, request);
  const baselineValue = valueOf(before, field) ?? 0;
  const allowed = baselineValue + (limit.isPercent ? (baselineValue * limit.amount) / 100 : limit.amount);
  const passed = value <= allowed;
  const culprits = (passed ? [] : comparison.rows(request, field))
    .filter((row) => deltaOf(row, field)! > 0)
    .slice(0, MOST_CULPRITS)
    .map((row): [string, string] => [
      changeText(comparison, row, field)!,
      changeLabels({ comparison, request }, row)[0]!,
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

export function runCheck(view: ProfileView, budgets: Budget[], options: CheckOptions): Check {
  const fellShort = options.comparison
    ? fellShortOf(view.profile.run, options.comparison.before.profile.run)
    : hasFailed(view.profile) && !options.allowIncomplete;
  // A run that ended early may not have reached a budget's file.
  if (!fellShort) for (const { where } of budgets) requireFiles(view, where);
  const verdicts = budgets
    .flatMap((budget) => budget.limits.map((limit) => judge(view, budget, limit, options)))
    .map((verdict) => (fellShort ? { ...verdict, passed: false } : verdict));
  const isTrusted = options.allowIncomplete || (options.comparison?.isComplete ?? isComplete(view.profile));
  const passed = isTrusted && !fellShort && verdicts.every((verdict) => verdict.passed);
  return { ...options, view, verdicts, isTrusted, fellShort, passed };
}

function scopeOf({ name, where }: Budget): string {
  return name || where.map(({ key, value }) => `${key}=${value}`).join(' ') || 'whole profile';
}

function verdictText({ budget, limit, passed, value, allowed, text, matchesNothing }: Verdict): string {
  const { field, kind, amount, isPercent } = limit;
  const bound = (kind === 'max' ? '' : '+') + (isPercent ? `${amount}%` : formatAmount(field, amount));
  // Rounded figures can look equal when one is just over the other.
  const excess = unitOf(field) === 'generations' ? '' : `, over by ${formatAmount(field, Math.ceil(value - allowed))}`;
  const detail = passed ? (matchesNothing ? '; nothing matches' : '') : excess;
  return `${passed ? 'ok  ' : 'FAIL'} ${scopeOf(budget)}: ${FIELDS[field].label} ${text} (limit ${bound}${detail})`;
}

function noticeOf({ view, comparison }: Check): string | undefined {
  return comparison ? comparison.notice : failureNotice(view.profile.run);
}

export function checkPage(check: Check): Page {
  const { view, verdicts, isTrusted, fellShort, comparison } = check;
  if (fellShort) {
    const remedy = comparison ? '' : ' --allow-incomplete accepts them.';
    return [noticeBlocks(noticeOf(check)), [{ text: `Failed: partial figures cannot pass.${remedy}`, tone: 'title' }]];
  }
  const failures = verdicts.filter(({ passed }) => !passed).length;
  const count = `${formatInteger(verdicts.length)} ${verdicts.length === 1 ? 'limit' : 'limits'}`;
  const outcome =
    failures > 0
      ? `Failed ${failures} of ${count}.`
      : isTrusted
        ? `Passed ${count}.`
        : 'Failed: a profile is incomplete. --allow-incomplete accepts that.';
  const blocksOf = (verdict: Verdict): Block[] => {
    const heading = verdict.limit.kind === 'max' ? FIELDS[verdict.limit.field].heading : 'Change';
    const table: Block = {
      columns: [
        { heading, kind: 'figure' },
        { heading: 'Line', kind: 'name' },
      ],
      rows: verdict.culprits,
    };
    return [
      { text: verdictText(verdict), tone: verdict.passed ? 'good' : 'bad' },
      ...(verdict.culprits.length > 0 ? [table] : []),
    ];
  };
  return [
    noticeBlocks(noticeOf(check)),
    verdicts.filter(({ passed }) => passed).flatMap(blocksOf),
    ...verdicts.filter(({ passed }) => !passed).map(blocksOf),
    [...caveatBlocks(view.profile), ...(comparison?.caveats() ?? []).map((text): Block => ({ text, tone: 'warm' }))],
    [{ text: outcome, tone: 'title' }],
  ];
}

export function checkAsJson(check: Check): object {
  const { view, verdicts, passed, comparison } = check;
  return {
    passed,
    ...trustRecord(view),
    failure: noticeOf(check),
    complete: comparison?.isComplete ?? isComplete(view.profile),
    warnings: [...view.profile.warnings.map(({ message }) => message), ...(comparison?.caveats() ?? [])],
    results: verdicts.map(({ budget, limit: { field, kind }, passed, value, baselineValue, allowed }) => {
      return { name: scopeOf(budget), field, kind, passed, value, baselineValue, allowed };
    }),
  };
}
