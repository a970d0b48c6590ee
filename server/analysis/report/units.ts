// A report by unit, for people: what one call costs.
import { formatBytes, formatShare } from '../../base/text/numbers';
import { FIELDS, isAdditive, valueOf, type Field } from '../../model/profile/fields';
import { CALL_FIELDS, type CallField } from '../../model/profile/units';
import type { Key } from '../../model/profile/vocabulary';
import { callFigures, unitOfRow, warmUpBytes } from '../../model/query/calls';
import type { QueryRow } from '../../model/query/query';
import type { ProfileView } from '../../model/query/view';
import { callRemarks, formatCallValue } from '../wording/calls';
import { keyLabel } from '../wording/labels';
import { HEAT_TONES, type Block } from '../wording/page';
import { formatValue, heatOf, shareOf } from '../wording/phrases';
import type { Column } from '../wording/table';
import { callColumns } from './records';

const OF_THE_ROW: string[] = ['calls', 'bytesPerCall', 'objectsPerCall'];

/** The largest first, and what is outside any unit last. */
export function rankByCall({ profile }: ProfileView, rows: QueryRow[], field: CallField): QueryRow[] {
  const sizes = new Map(rows.map((row) => [row, callFigures(profile, row)[field] ?? -1]));
  return rows.toSorted((a, b) => sizes.get(b)! - sizes.get(a)!);
}

/** `totals` are for all calls together. Beside another key, a row has only the figures that are its own. */
export function unitTable(
  view: ProfileView,
  rows: QueryRow[],
  by: readonly Key[],
  totals: Field[],
  keys: Column[],
): Block {
  const { profile } = view;
  const columns = callColumns(profile).filter((column) => by.length === 1 || OF_THE_ROW.includes(column));
  const shared = totals.slice(0, 1).filter(isAdditive);
  const hasWarmUp = rows.some((row) => warmUpBytes(profile, row));
  const headings = [
    ...columns.map((column) => (column === 'calls' ? 'Calls' : CALL_FIELDS[column].heading)),
    ...(hasWarmUp ? ['Warm-up'] : []),
    ...totals.map((field) => (field === 'bytes' ? 'In all' : FIELDS[field].heading)),
    ...shared.map(() => 'Share'),
  ];
  return {
    columns: [...headings.map((heading): Column => ({ heading, kind: 'figure' })), ...keys],
    rows: rows.map((row) => {
      const figures = callFigures(profile, row);
      const [unit, warmUp] = [unitOfRow(profile, row), warmUpBytes(profile, row)];
      const remarks = unit && by.length === 1 ? callRemarks(unit).join(', ') : '';
      return [
        ...columns.map((column) => formatCallValue(column, figures[column])),
        ...(hasWarmUp ? [warmUp === undefined ? '–' : formatBytes(warmUp)] : []),
        ...totals.map((field) => formatValue(profile, field, valueOf(row.figures, field))),
        ...shared.map((field) => formatShare(shareOf(row.figures, view.totals, field) ?? 0)),
        ...by.map((key) => keyLabel(view, row, key) + (remarks && ` (${remarks})`)),
      ];
    }),
    tones: rows.map(({ figures }) => HEAT_TONES[heatOf(figures, view.totals, totals[0] ?? 'bytes')]),
  };
}
