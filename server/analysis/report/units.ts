// A report by unit, for people: what one call costs.
import { formatBytes, formatMs, formatShare } from '../../base/text/numbers';
import { mayHaveBeenLast } from '../../model/profile/call-groups';
import { FIELDS, isAdditive, valueOf, type Field } from '../../model/profile/fields';
import type { Profile } from '../../model/profile/model';
import { knowsRetained } from '../../model/profile/outcome';
import { CALL_FIELDS, type CallField } from '../../model/profile/units';
import type { Key } from '../../model/profile/vocabulary';
import { callFigures, callTimes, groupFigures, unitOfRow, warmUpBytes } from '../../model/query/calls';
import { unitGroups } from '../../model/query/context-groups';
import { peakOfUnit } from '../../model/query/peaks';
import type { QueryRow } from '../../model/query/query';
import { phaseOf } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import { callRemarks, formatCallValue } from '../wording/calls';
import { keyLabel } from '../wording/labels';
import { HEAT_TONES, type Block } from '../wording/page';
import { boundNotes, peakText } from '../wording/peaks';
import { formatValue, heatOf, shareOf } from '../wording/phrases';
import type { Column } from '../wording/table';
import { TIME_PARTS, timeCaveat } from '../wording/times';
import { callColumns } from './records';

const OF_THE_ROW: string[] = ['calls', 'bytesPerCall', 'objectsPerCall'];

/** The largest first, and what is outside any unit last. */
export function rankByCall({ profile }: ProfileView, rows: QueryRow[], field: CallField): QueryRow[] {
  const sizes = new Map(rows.map((row) => [row, callFigures(profile, row)[field] ?? -1]));
  return rows.toSorted((a, b) => sizes.get(b)! - sizes.get(a)!);
}

/** Below these, a column would only show noise. */
const NOTABLE = { peakBytes: 5_000_000, keptBytes: 50_000 };
const LEAST_CALLS_FOR_KEPT = 4;

/** Undefined where it may all be the last call's, whose objects are often alive only because it was last. */
function keptPerCall(profile: Profile, row: QueryRow): number | undefined {
  const { calls = 0, bytesPerCall = 0 } = callFigures(profile, row);
  if (!knowsRetained(profile) || calls < LEAST_CALLS_FOR_KEPT) return undefined;
  const wasLast = unitGroups(unitOfRow(profile, row)!).some(mayHaveBeenLast);
  return wasLast && (row.warm?.retainedBytes ?? 0) <= bytesPerCall
    ? undefined
    : groupFigures(profile, row).retainedBytesPerCall;
}

/** The columns about memory that is held, each only if a unit has a notable figure in it. */
function heldColumns(view: ProfileView, rows: QueryRow[], isPeakAsked: boolean) {
  const { profile } = view;
  const peaks = rows.map((row) => (unitOfRow(profile, row) ? peakOfUnit(profile, row) : undefined));
  const kept = rows.map((row) => keptPerCall(profile, row));
  const hasPeak = isPeakAsked || peaks.some((peak) => peak && peak.bytes >= NOTABLE.peakBytes);
  const hasKept = kept.some((bytes = 0) => bytes >= NOTABLE.keptBytes);
  return [
    ...(hasPeak ? [{ heading: 'Peak', cells: peaks.map(peakText) }] : []),
    ...(hasKept ? [{ heading: 'Kept/call', cells: kept.map((it) => (it === undefined ? '–' : formatBytes(it))) }] : []),
  ];
}

/** `totals` are for all calls together. Beside another key, a row has only the figures that are its own. */
export function unitTable(
  view: ProfileView,
  rows: QueryRow[],
  by: readonly Key[],
  fields: Field[],
  keys: Column[],
): Block[] {
  const { profile } = view;
  const isOfUnits = by.length === 1 && phaseOf(view) !== 'loading';
  const held = isOfUnits ? heldColumns(view, rows, fields.includes('peakBytes')) : [];
  const totals = fields.filter((field) => !isOfUnits || field !== 'peakBytes');
  const columns = callColumns(profile).filter((column) => by.length === 1 || OF_THE_ROW.includes(column));
  const shared = totals.slice(0, 1).filter((field) => isAdditive(field) && field !== 'peakBytes');
  const hasWarmUp = rows.some((row) => warmUpBytes(profile, row));
  const headings = [
    ...columns.map((column) => (column === 'calls' ? 'Calls' : CALL_FIELDS[column].heading)),
    ...held.map(({ heading }) => heading),
    ...(hasWarmUp ? ['Warm-up'] : []),
    ...totals.map((field) => (field === 'bytes' ? 'In all' : FIELDS[field].heading)),
    ...shared.map(() => 'Share'),
  ];
  const table: Block = {
    columns: [...headings.map((heading): Column => ({ heading, kind: 'figure' })), ...keys],
    rows: rows.map((row, at) => {
      const figures = callFigures(profile, row);
      const [unit, warmUp] = [unitOfRow(profile, row), warmUpBytes(profile, row)];
      const remarks = unit && by.length === 1 ? callRemarks(unit).join(', ') : '';
      return [
        ...columns.map((column) => formatCallValue(column, figures[column])),
        ...held.map(({ cells }) => cells[at]!),
        ...(hasWarmUp ? [warmUp === undefined ? '–' : formatBytes(warmUp)] : []),
        ...totals.map((field) => formatValue(profile, field, valueOf(row.figures, field))),
        ...shared.map((field) => formatShare(shareOf(row.figures, view.totals, field) ?? 0)),
        ...by.map((key) => keyLabel(view, row, key) + (remarks && ` (${remarks})`)),
      ];
    }),
    tones: rows.map(({ figures }) => HEAT_TONES[heatOf(figures, view.totals, fields[0] ?? 'bytes')]),
  };
  return [table, ...boundNotes(held.flatMap(({ cells }) => cells)).map((text): Block => ({ text, tone: 'quiet' }))];
}

/** A table of the time that a call of each unit takes. No block for a profile without times. */
export function timeBlocks({ profile }: ProfileView, rows: QueryRow[]): Block[] {
  const timed = rows.flatMap((row) => {
    const unit = unitOfRow(profile, row);
    const times = unit && callTimes(unit);
    return times ? [{ name: unit.name, times }] : [];
  });
  if (timed.length === 0) return [];
  const parts = TIME_PARTS.filter(({ name }) => timed.some(({ times }) => times[name] !== undefined));
  const table: Block = {
    columns: [
      ...['Time/call', ...parts.map(({ heading }) => heading)].map((heading): Column => ({ heading, kind: 'figure' })),
      { heading: 'Unit', kind: 'name' },
    ],
    rows: timed.map(({ name, times }) => [
      formatMs(times.msPerCall),
      ...parts.map((part) => formatMs(times[part.name] ?? 0)),
      name,
    ]),
  };
  return [table, { text: timeCaveat(profile), tone: 'quiet' }];
}
