import { formatInteger, formatShare } from '../../base/text/numbers';
import {
  FIELDS,
  fieldsOf,
  isAdditive,
  leadingField,
  requireField,
  valueOf,
  type Field,
} from '../../model/profile/fields';
import { mallocNotes } from '../../model/profile/malloc-section';
import type { Figures } from '../../model/profile/metrics';
import { isComplete, type Profile } from '../../model/profile/model';
import { processCount } from '../../model/profile/processes';
import type { CallField } from '../../model/profile/units';
import type { Key } from '../../model/profile/vocabulary';
import { unitCalls } from '../../model/query/calls';
import { fieldCalls } from '../../model/query/graphql-fields';
import { nearMatches } from '../../model/query/near-matches';
import { query, queryTotals, type Query, type QueryResult } from '../../model/query/query';
import { isAboutContext, phaseOf, soleUnit, within } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import { developmentNotes } from '../beneath/development';
import { gcSummary } from '../timeline/summary';
import { callsText, warmUpText } from '../wording/calls';
import { failureNotice } from '../wording/failure';
import { keyLabel } from '../wording/labels';
import { loadingLeftOut } from '../wording/loading';
import { HEAT_TONES, type Block, type Page } from '../wording/page';
import { peakNotes } from '../wording/peaks';
import { footnotes, formatValue, headline, heatOf, qualified, shareOf } from '../wording/phrases';
import { SLOT_MARK, slotNotes, slotSizedIn } from '../wording/slot-sizes';
import type { Column } from '../wording/table';
import { timeCaveat, timeSentences } from '../wording/times';
import { extraColumns, type ExtraColumn } from './extra-columns';
import { fieldBlocks } from './fields';
import { rankByCall, timeBlocks, unitTable } from './units';

const USUAL_FIELDS: Field[] = [
  'bytes',
  'objects',
  'retainedBytes',
  'retainedObjects',
  'mallocBytes',
  'mallocCalls',
  'mallocLiveBytes',
];

/** A query with its answer. */
export interface Report extends QueryResult {
  view: ProfileView;
  request: Query;
  sort: Field;
  /** Of all that passes the filters; absent where there are none. */
  filteredTotals?: Figures;
}

export function makeReport(view: ProfileView, request: Query, callSort?: CallField): Report {
  const sort = request.sort ? requireField(view.profile, request.sort) : leadingField(view.profile);
  const filteredTotals = request.where?.length ? queryTotals(view, request) : undefined;
  const { rows, rowCount } = query(view, callSort ? { ...request, top: 0 } : request);
  const ranked = callSort ? rankByCall(view, rows, callSort).slice(0, request.top || undefined) : rows;
  return { view, request, sort, filteredTotals, rows: ranked, rowCount };
}

export function keyColumns({ run }: Profile, by: readonly Key[]): Column[] {
  const headingOf = (key: Key) =>
    key === 'line' && run.granularity === 'function' ? 'Function at' : key[0]!.toUpperCase() + key.slice(1);
  return by.map((key) => ({ heading: headingOf(key), kind: 'name' }));
}

export function caveatBlocks(profile: Profile): Block[] {
  return footnotes(profile).map((text) => ({ text, tone: isComplete(profile) ? 'quiet' : 'warm' }));
}

export function noticeBlocks(notice: string | undefined): Block[] {
  return notice ? [{ text: notice, tone: 'bad' }] : [];
}

/** What a view leaves out of the totals. */
function scopeBlocks(view: ProfileView, inEditor: boolean): Block[] {
  const { profile, totals, scope } = view;
  const loading = loadingLeftOut(view);
  const unit = profile.units?.[soleUnit(view) ?? -1];
  const calls = unit && `${scope.calls === undefined ? 'in' : 'per call, over'} ${callsText(unit)}`;
  const call = scope.calls === undefined ? undefined : unitCalls(view.whole).find((it) => it.unit === unit);
  const warmUp = call && warmUpText(call);
  const way = inEditor ? 'the sidebar' : '--where phase=loading';
  return [
    ...(loading ? [{ text: `Loading, left out below: ${loading}. See ${way}.` }] : []),
    ...(unit ? [{ text: `${unit.name}: ${headline(profile, totals)} ${calls}` }] : []),
    ...[call && timeSentences(profile, call.unit), warmUp].flatMap((text) =>
      text ? [{ text, tone: 'quiet' as const }] : [],
    ),
  ];
}

/** The run's failure if it failed, the totals, and the time in GC if it was recorded. */
export function totalsBlocks(
  view: ProfileView,
  { notice = failureNotice(view.profile.run), inEditor = false } = {},
): Block[] {
  const { profile, totals } = view.whole;
  const processes = processCount(profile) > 1 ? ` in ${processCount(profile)} processes` : '';
  const gc = gcSummary(profile);
  return [
    ...noticeBlocks(notice),
    { text: qualified(profile, `Total: ${headline(profile, totals)}${processes}`), tone: 'title' },
    ...(gc ? [{ text: gc.text, tone: 'quiet' as const }] : []),
    ...mallocNotes(profile).map((text) => ({ text, tone: 'quiet' as const })),
    ...scopeBlocks(view, inEditor),
  ];
}

/** The rows as a table; no block if there are none. The share follows the field that ranks them. */
export function rowBlocks(
  { view, request, sort, rows }: Report,
  wanted?: Field[],
  extras: ExtraColumn[] = [],
): Block[] {
  const { by } = request;
  const { profile, totals } = view;
  if (by.includes('unit'))
    return rows.length > 0 ? unitTable(view, rows, by, wanted ?? [sort], keyColumns(profile, by)) : [];
  const fields = wanted ?? fieldsOf(profile).filter((field) => field === sort || USUAL_FIELDS.includes(field));
  const withShare = (field: Field, own: string, share: string) =>
    field === sort && isAdditive(sort) ? [own, share] : [own];
  const telling = extras.filter((column) => rows.some((row) => column.valueOf(row)));
  const headings = [
    ...fields.flatMap((field) => withShare(field, FIELDS[field].heading, 'Share')),
    ...telling.map(({ heading }) => heading),
  ];
  const isSize = (field: Field) => field === 'bytes' || field === 'retainedBytes' || field === 'peakBytes';
  const slotSized = fields.some(isSize) ? slotSizedIn(view, request, rows) : [];
  const markOf = (field: Field, at: number) =>
    isSize(field) && slotSized[at]!.length > 0 && valueOf(rows[at]!.figures, field) ? SLOT_MARK : '';
  const table: Block = {
    columns: [...headings.map((heading): Column => ({ heading, kind: 'figure' })), ...keyColumns(profile, by)],
    rows: rows.map((row, at) => [
      ...fields.flatMap((field) =>
        withShare(
          field,
          formatValue(profile, field, valueOf(row.figures, field)) + markOf(field, at),
          formatShare(shareOf(row.figures, totals, field) ?? 0),
        ),
      ),
      ...telling.map((column) => {
        const value = column.valueOf(row);
        return value ? column.format(value) : '–';
      }),
      ...by.map((key) => keyLabel(view, row, key)),
    ]),
    tones: rows.map(({ figures }) => HEAT_TONES[heatOf(figures, totals, sort)]),
  };
  const notes = slotNotes(slotSized.flat(), profile).map((note): Block => ({
    text: `${SLOT_MARK} ${note}`,
    tone: 'quiet',
  }));
  const remarks = [
    ...(sort === 'peakBytes' ? peakNotes(within(view, request.where)) : []),
    ...(telling.some(({ name }) => name === 'queryMs') ? [timeCaveat(profile)] : []),
  ];
  return rows.length > 0 ? [table, ...notes, ...remarks.map((text): Block => ({ text, tone: 'quiet' }))] : [];
}

export function developmentBlocks(view: ProfileView): Block[] {
  return developmentNotes(view).map((text) => ({ text, tone: 'warm' }));
}

export function cutBlocks(shown: number, count: number): Block[] {
  const text = `The top ${formatInteger(shown)} of ${formatInteger(count)} rows; --top 0 shows all.`;
  return shown < count ? [{ text, tone: 'quiet' }] : [];
}

/** The table, with any that goes with it, and how many rows it has out of how many. */
function tablesOf(report: Report, fields?: Field[]): { tables: Page; shown: number; count: number } {
  const { view, request, rows, rowCount } = report;
  const scoped = within(view, request.where);
  if (request.by.join() === 'field' && !fields && !request.sort && (request.where ?? []).every(isAboutContext)) {
    const all = fieldCalls(scoped);
    const calls = all.slice(0, request.top || undefined);
    return { tables: [fieldBlocks(scoped, calls)], shown: calls.length, count: all.length };
  }
  const hasTimes = request.by.join() === 'unit' && phaseOf(scoped) !== 'loading';
  const table = rowBlocks(report, fields, fields ? [] : extraColumns(scoped, request));
  return { tables: [table, hasTimes ? timeBlocks(view, rows) : []], shown: rows.length, count: rowCount };
}

export function reportPage(report: Report, fields?: Field[]): Page {
  const { view, rowCount, filteredTotals } = report;
  const { tables, shown, count } = tablesOf(report, fields);
  const isOnlyTheUnit = rowCount > 0 && soleUnit(view) !== undefined && report.request.where?.every(isAboutContext);
  const filtered =
    filteredTotals &&
    !isOnlyTheUnit &&
    (rowCount > 0
      ? `Filtered: ${headline(view.profile, filteredTotals)}`
      : ['Nothing matches the filters.', ...nearMatches(view, report.request.where)].join(' '));
  return [
    [...totalsBlocks(view), ...(filtered ? [{ text: filtered }] : [])],
    ...tables,
    [...cutBlocks(shown, count), ...developmentBlocks(view), ...caveatBlocks(view.profile)],
  ];
}
