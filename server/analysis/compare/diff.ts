import { FIELDS, requireField, usualColumns, valueOf, type Field } from '../../model/profile/fields';
import { queryTotals, type Query } from '../../model/query/query';
import { figureRecord, keyRecord, recordsAsCsv, type FlatRecord } from '../report/records';
import { caveatBlocks, cutBlocks, keyColumns } from '../report/report';
import { keyLabel, shortFileName } from '../wording/labels';
import type { Block, Page, Tone } from '../wording/page';
import { formatValue, headlineFields } from '../wording/phrases';
import type { Column } from '../wording/table';
import { changeText } from './change';
import { deltaOf, type Change, type ChangeRow, type Comparison } from './comparison';
import { directionOf, totalDirection, type Direction } from './noise';

/** A query over two runs, with its answer. */
export interface Diff {
  comparison: Comparison;
  request: Query;
  sort: Field;
  /** Of all that passes the filters; absent where there are none. */
  filteredTotals?: Change;
  /** The rows in which `sort` changed, the largest change first. */
  rows: ChangeRow[];
  rowCount: number;
}

export function makeDiff(comparison: Comparison, request: Query): Diff {
  const { before, after } = comparison;
  const sort = request.sort ?? comparison.fields[0]!;
  for (const { profile } of [after, before]) requireField(profile, sort);
  const rows = comparison.rows(request, sort).filter((row) => deltaOf(row, sort));
  const filteredTotals = request.where?.length
    ? { before: queryTotals(before, request), after: queryTotals(after, request) }
    : undefined;
  return {
    comparison,
    request,
    sort,
    filteredTotals,
    rows: rows.slice(0, request.top || undefined),
    rowCount: rows.length,
  };
}

const ONLY_NOISE: Block = { text: 'That is within the noise.' };

const CHANGE_COLUMNS = ['Before', 'After', 'Change'].map((heading): Column => ({ heading, kind: 'figure' }));

export function changeCells(comparison: Comparison, change: Change, field: Field): string[] {
  const value = (side: keyof Change) => formatValue(comparison[side].profile, field, valueOf(change[side], field));
  return [value('before'), value('after'), comparison.shortfall ? '–' : (changeText(comparison, change, field) ?? '–')];
}

const TONES: Record<Direction, Tone> = { gain: 'good', same: 'plain', regression: 'bad' };

export function toneOf(comparison: Comparison, direction: Direction): Tone {
  return comparison.shortfall || direction === comparison.options.offsets ? 'plain' : TONES[direction];
}

function directionOfTotal({ comparison, request, filteredTotals }: Diff, field: Field): Direction {
  return totalDirection(comparison, field, filteredTotals, filteredTotals && request);
}

/** A line has its number in the later run; one that is gone has its old number, and says so. */
export function changeLabels(
  { comparison, request: { by } }: Pick<Diff, 'comparison' | 'request'>,
  { row, view, now }: ChangeRow,
): string[] {
  return by.map((key) => {
    if (key === 'line' && now) return `${shortFileName(comparison.after, now.file)}:${now.line}`;
    const isGone = key === 'line' && view === comparison.before && view.profile.frames[row.frame]?.line;
    return keyLabel(view, row, key) + (isGone ? ' (in the baseline)' : '');
  });
}

/** `opening` is the verdict, and `closing` what it leaves out. */
export function diffPage(diff: Diff, opening: Block[], closing: Block[]): Page {
  const { comparison, request, sort, rows, filteredTotals } = diff;
  const { profile } = comparison.after;
  const totals = filteredTotals ?? comparison.totals;
  const fields = headlineFields(profile, sort).filter((field) => comparison.fields.includes(field));
  const doubts = [comparison.isEstimate && 'estimate', !comparison.isComplete && 'incomplete']
    .filter(Boolean)
    .join(', ');
  const change = `${FIELDS[sort].label}: ${changeText(comparison, totals, sort) ?? '–'}${doubts && ` (${doubts})`}`;
  const directions = new Map(fields.map((field) => [field, directionOfTotal(diff, field)]));
  const isNoise = Boolean(deltaOf(totals, sort)) && directions.get(sort) === 'same';
  const totalsTable: Block = {
    columns: [...CHANGE_COLUMNS, { heading: filteredTotals ? 'Filtered total' : 'Total', kind: 'name', isProse: true }],
    rows: fields.map((field) => [...changeCells(comparison, totals, field), FIELDS[field].label]),
    tones: fields.map((field) => toneOf(comparison, directions.get(field)!)),
  };
  const rowsTable: Block = {
    columns: [...CHANGE_COLUMNS, ...keyColumns(profile, request.by)],
    rows: rows.map((row) => [...changeCells(comparison, row, sort), ...changeLabels(diff, row)]),
    tones: rows.map((row) => toneOf(comparison, directionOf(comparison, row, sort))),
  };
  return [
    opening,
    comparison.shortfall ? [] : [{ text: change }, ...(isNoise ? [ONLY_NOISE] : [])],
    [totalsTable],
    [rows.length > 0 ? rowsTable : { text: 'No row changed.' }],
    [
      ...cutBlocks(rows.length, diff.rowCount),
      ...closing,
      ...caveatBlocks(profile),
      ...comparison.caveats().map((text): Block => ({ text, tone: 'warm' })),
    ],
  ];
}

function changeRecord({ fields }: Comparison, change: Change): Record<'before' | 'after' | 'change', FlatRecord> {
  return {
    before: figureRecord(change.before, fields),
    after: figureRecord(change.after, fields),
    change: Object.fromEntries(fields.map((field) => [field, deltaOf(change, field) ?? null])),
  };
}

/** `line` is in the later run, and null for a line that is gone, which has `baselineLine`. */
export function changeKeys(
  { comparison, request: { by } }: Pick<Diff, 'comparison' | 'request'>,
  { row, view, now }: ChangeRow,
): FlatRecord {
  const keys = keyRecord(view, row, by);
  if (!by.includes('line') || view === comparison.after) return keys;
  return now ? { ...keys, line: now.line } : { ...keys, line: null, baselineLine: keys.line ?? null };
}

export function trustOf(comparison: Comparison) {
  const { granularity } = comparison.after.profile.run;
  const { isComplete: complete, isEstimate, notice: failure } = comparison;
  return { complete, precision: isEstimate ? 'estimate' : 'exact', granularity, ...(failure && { failure }) };
}

export function diffAsJson(diff: Diff): object {
  const { comparison, filteredTotals } = diff;
  return {
    failure: comparison.notice,
    ...trustOf(comparison),
    warnings: [...comparison.after.profile.warnings.map(({ message }) => message), ...comparison.caveats()],
    charge: diff.request.charge,
    totals: changeRecord(comparison, comparison.totals),
    filteredTotals: filteredTotals && changeRecord(comparison, filteredTotals),
    rowCount: diff.rowCount,
    rows: diff.rows.map((row) => ({ ...changeKeys(diff, row), ...changeRecord(comparison, row) })),
  };
}

export function diffAsCsv(diff: Diff): string {
  const { comparison, rows } = diff;
  const flatten = (change: Change): FlatRecord => {
    const record = changeRecord(comparison, change);
    const cells = usualColumns(comparison.fields, diff.sort).flatMap((field) => [
      [`${field}Before`, record.before[field]],
      [`${field}After`, record.after[field]],
      [`${field}Change`, record.change[field]],
    ]);
    return { ...Object.fromEntries(cells), ...trustOf(comparison) };
  };
  return recordsAsCsv(
    rows.map((row) => changeKeys(diff, row)),
    rows.map(flatten),
    Object.keys(flatten(comparison.totals)),
  );
}
