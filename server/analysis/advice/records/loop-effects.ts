// What the code of a loop does that a profile cannot show, since it need not allocate.
import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { descendants, type SyntaxTree } from '../../../model/source/syntax-tree';
import { callOn, isAny, loopsAround, mutatesReceiver, usesOf, words } from '../ruby-shapes';
import type { RuleContext } from '../rule';
import { callsOn, chainOf } from './calls';
import type { Note } from './query-log';

const IDENTITY = words('object_id __id__ equal?');
const PART_WRITES = [
  prism.CallOperatorWriteNode,
  prism.CallOrWriteNode,
  prism.CallAndWriteNode,
  prism.IndexOperatorWriteNode,
  prism.IndexOrWriteNode,
] as const;
const FIELD_WRITES = [prism.InstanceVariableWriteNode, prism.InstanceVariableOperatorWriteNode];
const GLOBAL_WRITES = [
  prism.GlobalVariableWriteNode,
  prism.GlobalVariableOperatorWriteNode,
  prism.ClassVariableWriteNode,
];

/** The calls that ran a fetch, if they are in the file at hand. */
function readersOf({ site, association }: Note, { tree, evidence }: RuleContext): prism.CallNode[] {
  const line = site!.frame.file === evidence.file && evidence.currentLine(site!.frame.line);
  return line ? callsOn(line, tree).filter(({ name }) => name === association) : [];
}

/** Whether this file has a method of that name which sets an instance variable, other than with `||=`. */
function keepsState(name: string, tree: SyntaxTree): boolean {
  const methods = tree.nodes.filter((it) => it instanceof prism.DefNode && it.name === name);
  return methods.flatMap(descendants).some((it) => isAny(it, ...FIELD_WRITES));
}

/** Whether the code changes the value of `node` or a part of it, or asks which object it is. */
function needsOwnCopy(node: Node, tree: SyntaxTree): boolean {
  const [call, parent] = [callOn(node, tree), tree.parent(node)];
  if (call)
    return mutatesReceiver(call) || IDENTITY.has(call.name) || keepsState(call.name, tree) || needsOwnCopy(call, tree);
  if (parent instanceof prism.LocalVariableWriteNode && !(node instanceof prism.LocalVariableReadNode))
    return usesOf(parent, tree).some((use) => use instanceof prism.LocalVariableReadNode && needsOwnCopy(use, tree));
  return isAny(parent, ...PART_WRITES) && parent.receiver === node;
}

/** A preload gives one object to all the records that have the same parent, so a change to it is seen by all. */
export function changesParent(fetch: Note, context: RuleContext): boolean {
  return !fetch.facts.many && readersOf(fetch, context).some((call) => needsOwnCopy(call, context.tree));
}

/** Whether the loop sets something that a scope could read, as in `Current.account = order.account`. */
export function setsGlobalState(fetch: Note, context: RuleContext): boolean {
  const loops = readersOf(fetch, context).flatMap((call) => loopsAround(call, context.tree).slice(0, 1));
  return loops.flatMap(descendants).some((it) => {
    if (!(it instanceof prism.CallNode)) return isAny(it, ...GLOBAL_WRITES);
    return mutatesReceiver(it) && isAny(chainOf(it).at(-1)!.receiver, prism.ConstantReadNode, prism.ConstantPathNode);
  });
}
