// The GraphQL field for which a query ran.
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { methodName } from '../../../model/query/methods';
import type { Note, QueryLog, Site } from './query-log';

export interface Field {
  /** Such as `Post.author`. An older profile has only the method that the gem called, on the type or on the record. */
  name: string;
  /** The innermost line of own code within the field, if any. */
  site?: Site;
}

function fieldAbove({ stack, site }: Note, log: QueryLog): Field | undefined {
  const nodes = log.nodesUp(stack);
  const labels = nodes.map((node) => log.frameAt(node).method);
  const gem = labels.findIndex((label) => label.includes('GraphQL::'));
  if (gem < 0 || !RECORD_FRAMES.resolvesField.test(labels[gem]!)) return undefined;
  const called = nodes.slice(0, gem).findLast((_, at) => !labels[at]!.endsWith('#public_send'));
  if (called === undefined) return undefined;
  return { name: methodName(log.frameAt(called)), site: nodes.slice(0, gem).includes(site!.node) ? site : undefined };
}

export function fieldOf(note: Note, log: QueryLog): Field | undefined {
  // A field may return a collection that is not loaded, which the gem then loads.
  const readers = note.facts.many ? log.readersOf(note) : [];
  const found = fieldAbove(note, log) ?? readers.map((reader) => fieldAbove(reader, log)).find(Boolean);
  const name = log.view.profile.contexts![note.rowContext]!.field;
  return name === undefined ? found : { ...found, name };
}
