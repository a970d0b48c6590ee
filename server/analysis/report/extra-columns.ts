// The figures of a report that come from events and not from allocations: queries, method calls and GraphQL fields.
import { formatCount, formatMs } from '../../base/text/numbers';
import { eventSums } from '../../model/query/event-sums';
import { resolutionsIn } from '../../model/query/graphql-fields';
import { isDeep, methodCallsAt } from '../../model/query/method-calls';
import type { Query, QueryRow } from '../../model/query/query';
import { isAboutContext } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import { formatMean } from '../wording/calls';

export interface ExtraColumn {
  /** Its field in JSON, which is a contract. */
  name: string;
  heading: string;
  /** Undefined where it was not measured. */
  valueOf(row: QueryRow): number | undefined;
  format(value: number): string;
}

function queryColumns(view: ProfileView, request: Query): ExtraColumn[] {
  const sums = eventSums(view, request, 'query-time');
  if (!sums) return [];
  return [
    { name: 'queries', heading: 'Queries', valueOf: (row) => sums(row).all.count, format: formatMean },
    { name: 'queryMs', heading: 'Database', valueOf: (row) => sums(row).all.amount / 1000, format: formatMs },
  ];
}

function methodColumns(view: ProfileView): ExtraColumn[] {
  const of = (row: QueryRow) => methodCallsAt(view, row.frame);
  return [
    { name: 'calls', heading: 'Calls', valueOf: (row) => of(row)?.calls, format: formatMean },
    { name: 'distinct', heading: 'Distinct', valueOf: (row) => of(row)?.distinct, format: formatMean },
    { name: 'objectsEach', heading: 'Objects each', valueOf: (row) => of(row)?.objectsEach, format: formatMean },
    { name: 'repeatedObjects', heading: 'In repeats', valueOf: (row) => of(row)?.repeatedObjects, format: formatCount },
  ];
}

function resolutionColumns(view: ProfileView, request: Query): ExtraColumn[] {
  const sums = eventSums(view, request, 'resolution');
  const valueOf = (row: QueryRow) => resolutionsIn(sums!(row).all);
  return sums ? [{ name: 'resolutions', heading: 'Resolutions', valueOf, format: formatMean }] : [];
}

/** The view must have been narrowed to the query's units and phases. */
export function extraColumns(view: ProfileView, request: Query): ExtraColumn[] {
  const { by } = request;
  // A unit's own queries and times come from its calls.
  if (by.every((key) => key !== 'field' && isAboutContext({ key }))) return [];
  return [
    ...(by.join() === 'method' && isDeep(view.profile) ? methodColumns(view) : []),
    ...(by.includes('field') && by.every((key) => isAboutContext({ key })) ? resolutionColumns(view, request) : []),
    ...queryColumns(view, request),
  ];
}

export function extraRecord(columns: ExtraColumn[], row: QueryRow): Record<string, number> {
  const entries = columns.map((column) => [column.name, column.valueOf(row)] as const);
  return Object.fromEntries(entries.filter((entry): entry is [string, number] => entry[1] !== undefined));
}
