import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { spanOf } from '../../../model/source/syntax-tree';
import { attributeRead } from '../blocks';
import type { Callee } from '../evidence';
import { isCall, words } from '../ruby-shapes';
import { allOf, replace, type Rule } from '../rule';

const MAP = words('map collect');
const LOADERS = words('to_a to_ary load records');
/** What follows these is an Array, or is plucked with other rows or columns than it is loaded with. */
const NOT_PLUCKABLE = words(`
  map collect flat_map filter_map select filter reject sort sort_by uniq compact pluck reverse to_a
  distinct group includes eager_load`);
/** These give a relation that nothing else has a reason to load. */
const NEW_RELATIONS = words('where not order reorder limit offset joins all');
const ORDERS = words('order reorder in_order_of');

function chainOf(node: Node | null): prism.CallNode[] {
  return node instanceof prism.CallNode ? [node, ...chainOf(node.receiver)] : [];
}

function runsQuery({ name, path }: Callee): boolean {
  return /^(exec_queries|find_target)$/.test(name) && path.includes('/active_record/');
}

export const pluck: Rule = (node, { tree, evidence }) => {
  if (!isCall(node, MAP) || !node.receiver || !node.messageLoc) return;
  const attribute = attributeRead(node, tree);
  if (!attribute || !/^[a-z_]\w*$/.test(attribute) || attribute.startsWith('to_')) return;
  const loader = isCall(node.receiver, LOADERS) && node.receiver.receiver ? node.receiver : undefined;
  const chain = chainOf(loader ? loader.receiver : node.receiver);
  if (chain.some(({ name }) => NOT_PLUCKABLE.has(name))) return;

  const span = { start: spanOf(loader?.messageLoc ?? node.messageLoc).start, end: spanOf(node).end };
  const sightings = evidence.beneath(tree.linesOf(node), ['map', ...(loader ? LOADERS : [])]);
  const paths = sightings.map((sighting) => evidence.pathOf(sighting));
  // A query beneath the attribute is an association's. No query at all means that the records were loaded before.
  const loads = paths.filter((path) => path.some(runsQuery));
  const readers = paths.flatMap((path) => path.find(({ name }) => name === attribute) ?? []);
  const isColumn = ({ path }: Callee) => /\/active_(model|record)\/attribute_methods/.test(path);
  const isDefinedHere = tree.nodes.some((it) => it instanceof prism.DefNode && it.name === attribute && !it.receiver);
  if (loads.length === 0 || !readers.every(isColumn) || (readers.length === 0 && isDefinedHere)) return;

  const isOrdered = chain.some(({ name }) => ORDERS.has(name));
  const isFresh = isCall(chain[0], NEW_RELATIONS);
  const call = `pluck(:${attribute})`;
  return {
    span,
    sightings,
    problem: `This builds a whole record for each row to read only \`${attribute}\``,
    remedy: `\`${call}\` reads the one column and builds no records.`,
    condition: allOf(
      readers.length === 0 && `\`${attribute}\` is a plain column`,
      !isFresh && 'nothing else uses these records',
      !isOrdered && 'the order is set by a scope or does not matter',
      'no callback or scope (`after_find`, `distinct`) changes the values',
    ),
    fix: tree.hasCommentIn(span) ? undefined : { title: `Use ${call}`, edits: [replace(span, call)] },
  };
};
