// What each GraphQL field costs in each operation, and where it is defined.
import { MULTIPLEX } from '../frameworks/graphql';
import { NONE } from '../profile/model';
import type { Unit } from '../profile/units';
import { eventRows, eventSumOf, eventSums, rowFinder, type EventSum } from './event-sums';
import { methodName } from './methods';
import { query, type Query } from './query';
import type { ProfileView } from './view';

/** The figures of a field in one call of an operation, without those of the fields within it. */
export interface FieldCall {
  /** Such as `Post.author`. */
  field: string;
  unit: Unit;
  resolutions: number;
  objects: number;
  bytes: number;
  /** Both are absent where Active Record ran no query. */
  queries?: number;
  queryMs?: number;
}

/** An engine that resolves a field for many objects at once gives their number as the amount. */
export const resolutionsIn = ({ count, amount }: EventSum) => amount || count;

/** The most bytes first. */
export function fieldCalls(view: ProfileView): FieldCall[] {
  const { profile } = view;
  if (!profile.contexts?.some(({ field }) => field !== undefined)) return [];
  return view.memo('field calls', () => {
    const request: Query = { by: ['unit', 'field'], charge: 'self' };
    const [allocated, queried] = [rowFinder(query(view, request).rows), eventSums(view, request, 'query-time')];
    const found = (eventRows(view, request, 'resolution') ?? []).flatMap((row): FieldCall[] => {
      const [unit, resolutions] = [profile.units![row.unit!], resolutionsIn(eventSumOf(row.work))];
      if (row.field === undefined || unit?.kind !== 'graphql' || unit.name === MULTIPLEX || resolutions === 0)
        return [];
      const calls = Math.max(unit.calls, 1) / (view.scope.calls ?? 1);
      const [{ objects = 0, bytes = 0 }, queries] = [allocated(row)?.work ?? {}, queried?.(row).perCall];
      return [
        {
          field: row.field,
          unit,
          resolutions: resolutions / calls,
          objects: objects / calls,
          bytes: bytes / calls,
          ...(queries && { queries: queries.count / calls, queryMs: queries.amount / 1000 / calls }),
        },
      ];
    });
    return found.sort((a, b) => b.bytes - a.bytes);
  });
}

/** An app's own base classes may wrap `field`, and the field's `initialize`. */
function definingFrame(view: ProfileView, stack: number): number {
  const { stacks, frames } = view.profile;
  for (let node = stack; node !== NONE; node = stacks.parent[node]!) {
    const frame = frames[stacks.frame[node]!]!;
    // A gem's own fields, such as those of introspection, are defined as the gem loads.
    if (/^<(class|module):/.test(frame.method) && !view.isOwn(frame.file)) return NONE;
    if (view.isOwn(frame.file) && !['field', 'initialize', 'new'].includes(methodName(frame)))
      return stacks.frame[node]!;
  }
  return NONE;
}

/** By `Type.field`, the frame of the own line that defines it. */
export function fieldFrames({ whole }: ProfileView): Map<string, number> {
  return whole.memo('field frames', () => {
    const { events = [], contexts = [] } = whole.profile;
    const stacks = new Map<string, number>();
    for (const { event, stack } of events)
      if (event.type === 'field-definition') stacks.set(`${event.owner} ${event.name}`, stack);
    const frames = new Map<string, number>();
    for (const { event, context } of events) {
      const field = event.type === 'resolution' && contexts[context]!.field;
      if (!field || frames.has(field)) continue;
      const frame = definingFrame(whole, stacks.get(`${event.owner} ${event.name}`) ?? NONE);
      if (frame !== NONE) frames.set(field, frame);
    }
    return frames;
  });
}
