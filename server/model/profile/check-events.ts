// The events of a profile's file.
import * as z from 'zod/mini';
import { eventsOfLabel } from './event-labels';
import { OBSTACLES, type EventCount, type ProbeEvent } from './events';

const flag = z.optional(z.boolean());
const name = z.optional(z.string());
const names = z.array(z.string());
const index = z.int32().check(z.nonnegative());
const amount = z.number().check(z.nonnegative());

const clauses = { limited: flag, ordered: flag, joined: flag, preloads: flag, shaped: flag, extended: flag };
const traits = { polymorphic: flag, through: flag, scoped: flag, personal: flag, many: flag, unsaved: flag };
const model = z.string();

const probeEvent: z.ZodMiniType<ProbeEvent> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('query'), model: name, purpose: name }),
  z.object({ type: z.literal('load'), model, base: name, ...clauses }),
  z.object({
    type: z.literal(['association', 'reader', 'held']),
    ...{ model, base: name, association: z.string(), declaredIn: name, to: name, key: name, keys: name, parent: flag },
    ...clauses,
    ...traits,
  }),
  z.object({ type: z.literal('callbacks'), model, hasAny: flag }),
  z.object({ type: z.literal('scope'), model, ...clauses }),
  z.object({ type: z.literal(['reuse', 'cached-query', 'cached-render']) }),
  z.object({ type: z.literal('link'), model, association: z.string(), to: name, polymorphic: flag }),
  z.object({
    type: z.literal('model'),
    ...{ model, lineage: names, columns: names, allColumns: z.optional(names), integers: z.optional(names) },
    ...{ hasKey: flag, hasOneClass: flag },
  }),
  z.object({ type: z.literal('method-call'), hasBlock: flag, hasFreshReceiver: flag }),
  z.object({ type: z.literal('repeat'), hasSameReceiver: flag }),
  z.object({ type: z.literal('obstacle'), cause: z.enum(OBSTACLES) }),
  z.object({ type: z.literal(['large-column', 'column-read']), column: z.string() }),
  z.object({ type: z.literal(['same-rows', 'query-time']) }),
  z.object({ type: z.literal(['association-read', 'preload-cost']), model, association: z.string() }),
  z.object({ type: z.literal(['resolution', 'field-definition']), owner: z.string(), name: z.string() }),
]);

const counts = {
  stack: z.int32(),
  origin: z.optional(index),
  context: index,
  count: amount,
  amount,
  calls: amount,
  most: amount,
};

export const eventCount = z.object({ event: z.unknown(), ...counts });

export const labelCount = z.object({ label: z.string(), ...counts });

/** A file has one list or the other. An event of a type that this release does not know is left out. */
export function eventsOfFile(
  events: z.output<typeof eventCount>[] = [],
  labels: z.output<typeof labelCount>[] = [],
): EventCount[] {
  // In version 2, many counts share one event.
  const checked = new Map<unknown, ProbeEvent | undefined>();
  for (const { event } of events) if (!checked.has(event)) checked.set(event, probeEvent.safeParse(event).data);
  return [
    ...events.map((count) => ({ ...count, event: checked.get(count.event)! })).filter(({ event }) => event),
    ...labels.flatMap(({ label, ...rest }) => eventsOfLabel(label).map((event) => ({ event, ...rest }))),
  ];
}
