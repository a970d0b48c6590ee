// `diff --by unit`.
import { formatInteger } from '../../base/text/numbers';
import { FIELDS, requireField, type Field } from '../../model/profile/fields';
import { CALL_FIELDS, isCallField, type CallField } from '../../model/profile/units';
import type { Query } from '../../model/query/query';
import { callColumns, callRecord, recordsAsCsv, type FlatRecord } from '../report/records';
import { caveatBlocks, cutBlocks, keyColumns, noticeBlocks } from '../report/report';
import { formatCallValue } from '../wording/calls';
import type { Block, Page, Tone } from '../wording/page';
import { formatValue } from '../wording/phrases';
import type { Column } from '../wording/table';
import { changeText } from './change';
import { deltaOf, type Comparison } from './comparison';
import { changeCells, changeKeys, changeLabels, toneOf, trustOf } from './diff';
import { directionOf } from './noise';
import { callChanges, isInBoth, type CallChange } from './per-call';

export interface UnitDiff {
  comparison: Comparison;
  request: Omit<Query, 'sort'>;
  sort: Field;
  rows: CallChange[];
  /** Before `top` cut them. */
  allRows: CallChange[];
}

const WITHOUT_FIRST_CALLS = "Loading and each unit's first call are left out.";
const WITH_FIRST_CALLS =
  'Loading is left out. A unit that ran once includes warm-up, which moves with the order of tests.';

function callDelta({ calls: { before, after } }: CallChange, column: CallField | 'calls'): number | undefined {
  const [from, to] = [before?.[column], after?.[column]];
  return from === undefined || to === undefined ? undefined : to - from;
}

export function makeUnitDiff(
  comparison: Comparison,
  request: UnitDiff['request'],
  wanted?: Field | CallField,
): UnitDiff {
  const sort = wanted && isCallField(wanted) ? CALL_FIELDS[wanted].like : (wanted ?? 'bytes');
  for (const side of [comparison.after, comparison.before]) requireField(side.profile, sort);
  // A unit that has not changed is worth its row, and one of its lines is not.
  const allRows = callChanges(comparison, request, sort).filter((row) => request.by.length === 1 || deltaOf(row, sort));
  if (wanted && isCallField(wanted))
    allRows.sort((a, b) => Math.abs(callDelta(b, wanted) ?? 0) - Math.abs(callDelta(a, wanted) ?? 0));
  return { comparison, request, sort, allRows, rows: allRows.slice(0, request.top || undefined) };
}

function callTone({ comparison, request, sort }: UnitDiff, row: CallChange): Tone {
  if (!isInBoth(row)) return 'quiet';
  return toneOf(comparison, directionOf(comparison, row, sort, request.by.length === 1 ? 'whole' : 'part'));
}

function title(diff: UnitDiff): string {
  const { comparison, allRows, sort, request } = diff;
  const count = (tone: string) => allRows.filter((row) => callTone(diff, row) === tone).length;
  const counted = (number: number) =>
    `${formatInteger(number)} ${request.by.length === 1 ? 'unit' : 'row'}${number === 1 ? '' : 's'}`;
  const doubt = comparison.isComplete ? '' : ' (incomplete)';
  return `${FIELDS[sort].label} per call: up in ${counted(count('bad'))}, down in ${counted(count('good'))}${doubt}`;
}

export function unitDiffPage(diff: UnitDiff): Page {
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
    const isJudged = isInBoth(row) && !comparison.shortfall;
    return [
      ...(isInBoth(row)
        ? changeCells(comparison, row, sort)
        : [alone('before'), alone('after'), after ? 'new unit' : 'not called']),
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
    comparison.shortfall
      ? [{ text: comparison.shortfall, tone: 'title' }]
      : [...noticeBlocks(comparison.notice), { text: title(diff), tone: 'title' }],
    [rows.length > 0 ? table : { text: request.by.length === 1 ? 'Neither run has such a unit.' : 'No row changed.' }],
    [
      ...cutBlocks(rows.length, diff.allRows.length),
      { text: rows.some(({ choice }) => choice === 'first') ? WITH_FIRST_CALLS : WITHOUT_FIRST_CALLS, tone: 'quiet' },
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
    rows: diff.rows.map((row) => ({ ...changeKeys(diff, row), ...changeRecord(comparison, row) })),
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
