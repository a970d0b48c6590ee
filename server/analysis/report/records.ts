// Rows for programs. These names are a contract: add to them, and never change one.
import { stringify } from 'csv-stringify/sync';
import { printable } from '../../base/text/escape';
import { valueOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { NONE, isComplete, type Profile } from '../../model/profile/model';
import { CALL_FIELD_NAMES, NO_UNIT } from '../../model/profile/units';
import type { Key } from '../../model/profile/vocabulary';
import type { CallFigures } from '../../model/query/calls';
import { placeOf } from '../../model/query/keys';
import { methodLineOf } from '../../model/query/methods';
import type { QueryRow } from '../../model/query/query';
import type { ProfileView } from '../../model/query/view';
import { failureNotice } from '../wording/failure';

export type FlatRecord = Record<string, string | number | boolean | null>;

export function keyRecord(view: ProfileView, row: Omit<QueryRow, 'figures'>, by: readonly Key[]): FlatRecord {
  const { profile } = view;
  const { file, line, method, gem, own } = placeOf(view, row.frame);
  const process = profile.processes[row.process];
  const unit = profile.units?.[row.unit ?? NONE];
  const firstLine = row.frame === NONE ? 0 : methodLineOf(profile, profile.frames[row.frame]!);
  const isFunction = profile.run.granularity === 'function';
  const records: Record<Key, FlatRecord> = {
    line: { file, line: line || null, own, ...((line === 0 || isFunction) && { method }) },
    file: { file, own },
    gem: { gem },
    class: { class: profile.classes[row.class] ?? null },
    method: { method, file, firstLine: firstLine || null, own },
    process: {
      process: process?.pid ?? null,
      title: process?.title ?? null,
      ...(process?.host && { host: process.host }),
    },
    unit: { unit: unit?.name ?? NO_UNIT, unitKind: unit?.kind ?? null },
    phase: { phase: row.phase ?? null },
    field: { field: row.field ?? null },
    format: { format: row.format ?? null },
  };
  return Object.assign({}, ...by.map((key) => records[key]));
}

/** The mean of nothing is null. */
export function figureRecord(figures: Figures, fields: readonly Field[]): FlatRecord {
  return Object.fromEntries(fields.map((field) => [field, valueOf(figures, field) ?? null]));
}

/** The columns of a unit's calls. Queries are among them where Active Record was loaded. */
export function callColumns(...profiles: Profile[]): (keyof CallFigures)[] {
  const hasQueries = profiles.some(({ units }) => units?.some(({ queries }) => queries !== undefined));
  return ['calls', ...CALL_FIELD_NAMES.filter((field) => hasQueries || field !== 'queriesPerCall')];
}

export function callRecord(figures: CallFigures, columns: (keyof CallFigures)[]): FlatRecord {
  return Object.fromEntries(columns.map((column) => [column, figures[column] ?? null]));
}

/** How far to trust a profile's figures. */
export function trustRecord({ profile }: ProfileView) {
  const { precision, granularity } = profile.run;
  const failure = failureNotice(profile.run);
  return { complete: isComplete(profile), precision, granularity, ...(failure && { failure }) };
}

/** The keys' columns come first, then `columns`. A name that a spreadsheet would run as a formula gets a `'`. */
export function recordsAsCsv(keys: FlatRecord[], values: FlatRecord[], columns: string[]): string {
  const keyColumns = new Set(keys.flatMap((record) => Object.keys(record)));
  return stringify(
    keys.map((record, at) => ({ ...record, ...values[at] })),
    {
      header: true,
      columns: [...keyColumns, ...columns],
      cast: { boolean: String, string: (text) => printable(text).replace(/^(?=\s*[=+\-@＝＋－＠])/, "'") },
    },
  );
}
