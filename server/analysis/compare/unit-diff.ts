// `diff --by unit`.
import { FIELDS, requireField, type Field } from '../../model/profile/fields';
import { CALL_FIELDS, isCallField, type CallField } from '../../model/profile/units';
import type { Query } from '../../model/query/query';
import { requireContexts } from '../../model/query/scope';
import { callColumns, callRecord, recordsAsCsv, type FlatRecord } from '../report/records';
import { caveatBlocks, cutBlocks, keyColumns } from '../report/report';
import { formatCallValue } from '../wording/calls';
import type { Block, Page, Tone } from '../wording/page';
import { formatValue } from '../wording/phrases';
import type { Column } from '../wording/table';
import { changeText } from './change';
import { deltaOf, type Comparison } from './comparison';
import { changeCells, changeKeys, changeLabels, toneOf, trustOf } from './diff';
import { directionOf, type Direction } from './noise';
import { callChanges, isCompared, type CallChange } from './unit-rows';
import type { Verdict } from './verdict';
import { shareText, sideText, unitChangeText } from './verdict-words';

export interface UnitDiff {
  comparison: Comparison;
  request: Omit<Query, 'sort'>;
  sort: Field;
  rows: CallChange[];
  /** Before `top` cut them. */
  allRows: CallChange[];
}

function callDelta(row: CallChange, column: CallField | 'calls'): number | undefined {
  if (!isCompared(row) && column !== 'calls') return undefined;
  const { before, after } = row.calls;
  const [from, to] = [before?.[column], after?.[column]];
  return from === undefined || to === undefined ? undefined : to - from;
}

export function makeUnitDiff(verdict: Verdict, request: UnitDiff['request'], wanted?: Field | CallField): UnitDiff {
  const sort = wanted && isCallField(wanted) ? CALL_FIELDS[wanted].like : (wanted ?? 'bytes');
  for (const side of [verdict.runs.after, verdict.runs.before]) {
    requireField(side.profile, sort);
    requireContexts(side.profile);
  }
  const { comparison, rows } = callChanges(verdict, request, sort);
  // A unit that has not changed is worth its row, and one of its lines is not.
  const allRows = rows.filter((row) => request.by.length === 1 || deltaOf(row, sort));
  if (wanted && isCallField(wanted))
    allRows.sort((a, b) => Math.abs(callDelta(b, wanted) ?? 0) - Math.abs(callDelta(a, wanted) ?? 0));
  return { comparison, request, sort, allRows, rows: allRows.slice(0, request.top || undefined) };
}

/** A figure that the verdict calls the same has only moved with noise, traffic or warm-up, and so have its lines. */
function directionOfRow({ comparison, request, sort }: UnitDiff, row: CallChange): Direction {
  const measure = (
    { bytes: 'allocated', objects: 'allocated', retainedBytes: 'retained', peakBytes: 'peak' } as Partial<
      Record<Field, string>
    >
  )[sort];
  const judged = row.verdict.movements.find((movement) => movement.measure === measure);
  const direction = directionOf(comparison, row, sort, request.by.length === 1 ? 'whole' : 'part');
  return !measure || direction === judged?.direction ? direction : 'same';
}

function callTone(diff: UnitDiff, row: CallChange): Tone {
  return isCompared(row) ? toneOf(diff.comparison, directionOfRow(diff, row)) : 'quiet';
}

/** A call that was never surveyed has no peak by line, but it has a ceiling. */
function peakCells({ request, sort }: UnitDiff, { verdict }: CallChange): [string, string, string] | undefined {
  const peak = verdict.movements.find(({ measure }) => measure === 'peak');
  if (sort !== 'peakBytes' || request.by.length > 1 || !peak?.atMost) return undefined;
  return [sideText(peak, 'before'), sideText(peak, 'after'), shareText(peak)];
}

/** `opening` is the verdict, and `closing` what it leaves out. */
export function unitDiffPage(diff: UnitDiff, opening: Block[], closing: Block[]): Page {
  const { comparison, request, sort, rows } = diff;
  const { profile } = comparison.after;
  const columns = callColumns(comparison.before.profile, profile);
  const others =
    request.by.length > 1 ? [] : (['queriesPerCall', 'calls'] as const).filter((it) => columns.includes(it));
  const second: Field[] = sort === 'objects' ? [] : ['objects'];
  const cellsOf = (row: CallChange) => {
    const { before, after } = row.calls;
    const alone = (side: 'before' | 'after') =>
      formatValue(profile, sort, row.calls[side] && row[side][sort as 'bytes']);
    const isJudged = isCompared(row) && !comparison.shortfall && directionOfRow(diff, row) !== 'same';
    const [from, to, change] = peakCells(diff, row) ?? (changeCells(comparison, row, sort) as [string, string, string]);
    const { mismatch, newFailure } = row.verdict;
    const status = newFailure
      ? unitChangeText(row.verdict)
      : mismatch === 'new'
        ? 'new unit'
        : mismatch === 'not-run'
          ? 'not called'
          : 'not compared';
    return [
      ...(isCompared(row)
        ? [from, to, isJudged || comparison.shortfall ? change : 'same']
        : [alone('before'), alone('after'), status]),
      ...second.map((field) => (isJudged && changeText(comparison, row, field)) || '–'),
      ...others.map((column) =>
        [...new Set([before, after].map((side) => formatCallValue(column, side?.[column])))].join(' → '),
      ),
      ...changeLabels(diff, row),
    ];
  };
  const headings = [
    'Before',
    'After',
    'Change',
    ...second.map((field) => FIELDS[field].heading),
    ...others.map((it) => (it === 'calls' ? 'Calls' : CALL_FIELDS[it].heading)),
  ];
  const table: Block = {
    columns: [...headings.map((heading): Column => ({ heading, kind: 'figure' })), ...keyColumns(profile, request.by)],
    rows: rows.map(cellsOf),
    tones: rows.map((row) => callTone(diff, row)),
  };
  return [
    opening,
    [rows.length > 0 ? table : { text: request.by.length === 1 ? 'Neither run has such a unit.' : 'No row changed.' }],
    [
      ...cutBlocks(rows.length, diff.allRows.length),
      ...closing,
      ...caveatBlocks(profile),
      ...comparison.caveats().map((text): Block => ({ text, tone: 'warm' })),
    ],
  ];
}

function changeRecord({ before, after }: Comparison, row: CallChange) {
  const columns = callColumns(before.profile, after.profile);
  return {
    before: callRecord(row.calls.before ?? {}, columns),
    after: callRecord(row.calls.after ?? {}, columns),
    change: Object.fromEntries(columns.map((column) => [column, callDelta(row, column) ?? null])),
  };
}

export function unitDiffAsJson(diff: UnitDiff): object {
  const { comparison } = diff;
  return {
    ...trustOf(comparison),
    warnings: [...comparison.after.profile.warnings.map(({ message }) => message), ...comparison.caveats()],
    charge: diff.request.charge,
    rowCount: diff.allRows.length,
    rows: diff.rows.map((row) => ({
      ...changeKeys(diff, row),
      ...changeRecord(comparison, row),
      notCompared: row.verdict.mismatch,
    })),
  };
}

export function unitDiffAsCsv(diff: UnitDiff): string {
  const { comparison, rows } = diff;
  const sides = [
    ['before', 'Before'],
    ['after', 'After'],
    ['change', 'Change'],
  ] as const;
  const cells = callColumns(comparison.before.profile, comparison.after.profile).flatMap((column) =>
    sides.map(([side, suffix]) => ({ side, column, name: column + suffix })),
  );
  const trust = trustOf(comparison);
  const flatten = (row: CallChange): FlatRecord => {
    const record = changeRecord(comparison, row);
    return { ...Object.fromEntries(cells.map(({ side, column, name }) => [name, record[side][column]])), ...trust };
  };
  return recordsAsCsv(
    rows.map((row) => changeKeys(diff, row)),
    rows.map(flatten),
    [...cells.map(({ name }) => name), ...Object.keys(trust)],
  );
}
