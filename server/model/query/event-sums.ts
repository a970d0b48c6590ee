// Adds up one type of event under the keys of a query, as if each event were a row.
import type { ProbeEvent } from '../profile/events';
import type { Figures } from '../profile/metrics';
import type { RowTable } from '../profile/model';
import { query, type Query, type QueryRow } from './query';
import type { ProfileView } from './view';

export interface EventSum {
  count: number;
  amount: number;
}

type Keys = Pick<QueryRow, 'frame' | 'unit' | 'phase' | 'format' | 'field'>;

const identityOf = ({ frame, unit, phase, format, field }: Keys) => [frame, unit, phase, format, field].join(' ');

/** The count stands in the column of objects, and the amount in that of bytes. Undefined if there is no such event. */
function viewOfEvents(view: ProfileView, type: ProbeEvent['type']): ProfileView | undefined {
  return view.memo(`rows of ${type} events`, () => {
    const events = view.profile.events?.filter(({ event }) => event.type === type) ?? [];
    const zeros = new Int32Array(events.length);
    const rows: RowTable = {
      process: zeros,
      class: zeros,
      stack: Int32Array.from(events, ({ stack }) => stack),
      context: Int32Array.from(events, ({ context }) => context),
      figures: {
        objects: Float64Array.from(events, ({ count }) => count),
        bytes: Float64Array.from(events, ({ amount }) => amount),
      },
    };
    return events.length > 0 ? view.narrowed({ ...view.profile, rows, worstCalls: undefined }, view.scope) : undefined;
  });
}

/** The rows that a query has for one type of event. Undefined as for `eventSums`. */
export function eventRows(view: ProfileView, request: Query, type: ProbeEvent['type']): QueryRow[] | undefined {
  const { by, charge, where = [], frames } = request;
  const keys = [...by, ...where.map(({ key }) => key)];
  const events = !keys.includes('class') && !keys.includes('process') && viewOfEvents(view, type);
  return events ? query(events, { by, charge, where, frames }).rows : undefined;
}

export const eventSumOf = ({ objects = 0, bytes = 0 }: Figures = {}): EventSum => ({ count: objects, amount: bytes });

/** Finds among some rows the one with the same keys as another. */
export function rowFinder(rows: QueryRow[]): (keys: Keys) => QueryRow | undefined {
  const byIdentity = new Map(rows.map((row) => [identityOf(row), row]));
  return (keys) => byIdentity.get(identityOf(keys));
}

/**
 * Gives the sum for any row of the query: of `all` its events, and of those in the calls that count `perCall`. Undefined
 * if there are no such events, or if the query asks for classes or processes, of which events know nothing.
 */
export function eventSums(view: ProfileView, request: Query, type: ProbeEvent['type']) {
  const rows = eventRows(view, request, type);
  const find = rows && rowFinder(rows);
  return find && ((keys: Keys) => ({ all: eventSumOf(find(keys)?.figures), perCall: eventSumOf(find(keys)?.work) }));
}
