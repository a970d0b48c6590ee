import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import type { SyntaxTree } from '../../model/source/syntax-tree';
import { callOn, callWith, isAny, mutatesReceiver, usesOf, withParentheses, words } from './ruby-shapes';

/** `read`: only looked at. `escapes`: handed to code that is out of sight. `changed`: mutated, or made to be. */
export type Fate = 'read' | 'escapes' | 'changed';

const READS_RECEIVER = words(`
  == != === =~ include? member? cover? key? has_key? value? any? all? none? one? empty? size length count index join sum
  start_with? end_with? match? to_sym to_i to_f upcase downcase center ljust rjust split`);

/** These hand out the elements, so they only read a collection whose elements cannot change. */
const SHARES_ELEMENTS = words(`
  [] fetch dig at first last sample min max values_at keys values each each_with_index each_pair map flat_map select
  reject find zip + - * % & | merge`);

const READS_ARGUMENT = words(`
  == != === + start_with? end_with? include? match? casecmp? eql? key? has_key? index split join sub gsub sub! gsub! tr
  count chomp delete_prefix delete_suffix center ljust rjust strftime pack unpack unpack1 puts print`);

const WANTS_A_COPY = words('+@ dup clone tap');
const FILLS_ARGUMENT = words('each_with_object with_object inject reduce');

/** What becomes of a literal's value, which decides whether one frozen copy can serve every pass. */
export function fateOf(node: Node, hasMutableElements: boolean, tree: SyntaxTree): Fate {
  const receiving = callOn(node, tree);
  if (receiving) {
    if (mutatesReceiver(receiving) || WANTS_A_COPY.has(receiving.name)) return 'changed';
    const outer = callOn(receiving, tree);
    if (hasMutableElements && receiving.name === '[]' && outer && mutatesReceiver(outer)) return 'changed';
    const isRead = READS_RECEIVER.has(receiving.name) && !(hasMutableElements && receiving.block);
    return isRead || (SHARES_ELEMENTS.has(receiving.name) && !hasMutableElements) ? 'read' : 'escapes';
  }
  const taking = callWith(node, tree);
  if (taking && FILLS_ARGUMENT.has(taking.name)) return 'changed';
  if (taking) return READS_ARGUMENT.has(taking.name) && !hasMutableElements ? 'read' : 'escapes';

  const parent = tree.parent(withParentheses(node, tree));
  if (parent instanceof prism.WhenNode) return 'read';
  if (isAny(parent, prism.IndexOperatorWriteNode, prism.IndexOrWriteNode, prism.IndexTargetNode)) return 'changed';
  if (node instanceof prism.LocalVariableReadNode) {
    return tree.ancestors(node)[1] instanceof prism.EmbeddedStatementsNode ? 'read' : 'escapes';
  }
  if (!(parent instanceof prism.LocalVariableWriteNode)) return 'escapes';
  const fates = usesOf(parent, tree)
    .filter((use) => use instanceof prism.LocalVariableReadNode)
    .map((read) => fateOf(read, hasMutableElements, tree));
  return fates.includes('changed') ? 'changed' : fates.includes('escapes') || fates.length === 0 ? 'escapes' : 'read';
}
