import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { contains, descendants, type SyntaxTree } from '../../model/source/syntax-tree';

export function words(list: string): Set<string> {
  return new Set(list.trim().split(/\s+/));
}

type NodeClass = abstract new (...args: never[]) => Node;

export function isAny<Classes extends NodeClass[]>(
  node: Node | null | undefined,
  ...classes: Classes
): node is InstanceType<Classes[number]> {
  return classes.some((nodeClass) => node instanceof nodeClass);
}

/** The brand keeps a call that fails the test from being narrowed to `never`. */
type NamedCall = prism.CallNode & { readonly hasWantedName: unique symbol };

export function isCall(node: Node | null | undefined, names: Set<string>): node is NamedCall {
  return node instanceof prism.CallNode && names.has(node.name);
}

export function argumentsOf(call: prism.CallNode): Node[] {
  return call.arguments_?.arguments_ ?? [];
}

export function isHeredoc(node: Node, tree: SyntaxTree): boolean {
  const isText = isAny(node, prism.StringNode, prism.InterpolatedStringNode, prism.XStringNode);
  return isText && !!node.openingLoc && tree.text(node.openingLoc).startsWith('<<');
}

/** The outermost parentheses that hold only `node`, or else `node`. */
export function withParentheses(node: Node, tree: SyntaxTree): Node {
  const [statements, parentheses] = tree.ancestors(node);
  const isAlone = statements instanceof prism.StatementsNode && statements.body.length === 1;
  return isAlone && parentheses instanceof prism.ParenthesesNode ? withParentheses(parentheses, tree) : node;
}

/** The call of which `node` is the receiver. */
export function callOn(node: Node, tree: SyntaxTree): prism.CallNode | undefined {
  const outer = withParentheses(node, tree);
  const parent = tree.parent(outer);
  return parent instanceof prism.CallNode && parent.receiver === outer ? parent : undefined;
}

/** The call of which `node` is an argument. */
export function callWith(node: Node, tree: SyntaxTree): prism.CallNode | undefined {
  const [parent, call] = tree.ancestors(node);
  return parent instanceof prism.ArgumentsNode && call instanceof prism.CallNode ? call : undefined;
}

function opensScope(node: Node): boolean {
  return isAny(node, prism.DefNode, prism.ClassNode, prism.ModuleNode, prism.SingletonClassNode, prism.ProgramNode);
}

/** The ancestors that share local variables with `node`, innermost first, ending with the method or body. */
export function scopeChain(node: Node, tree: SyntaxTree): Node[] {
  const ancestors = tree.ancestors(node);
  return ancestors.slice(0, ancestors.findIndex(opensScope) + 1);
}

const ITERATORS = words(`
  each times upto downto step loop cycle map map! collect flat_map filter_map select filter reject find detect sum count
  inject reduce group_by sort_by min_by max_by partition to_h index_by any? all? none? with_index with_object foreach
  reverse_each find_each find_in_batches in_batches transform_values transform_keys gsub scan`);

/** The `while`, `until`, `for` or iterator calls that run `node` again and again, innermost first. */
export function loopsAround(node: Node, tree: SyntaxTree): Node[] {
  return scopeChain(node, tree).filter((outer) => {
    if (isAny(outer, prism.WhileNode, prism.UntilNode)) return true;
    if (outer instanceof prism.ForNode) return !contains(outer.collection, node);
    if (!(outer instanceof prism.CallNode && outer.block instanceof prism.BlockNode)) return false;
    return contains(outer.block, node) && (ITERATORS.has(outer.name) || outer.name.startsWith('each_'));
  });
}

const LOCAL_WRITES = [
  prism.LocalVariableWriteNode,
  prism.LocalVariableOperatorWriteNode,
  prism.LocalVariableOrWriteNode,
  prism.LocalVariableAndWriteNode,
  prism.LocalVariableTargetNode,
] as const;

export type LocalWrite = InstanceType<(typeof LOCAL_WRITES)[number]>;
export type LocalUse = LocalWrite | prism.LocalVariableReadNode;

export function isLocalWrite(node: Node): node is LocalWrite {
  return isAny(node, ...LOCAL_WRITES);
}

/** The block, method or body that declares a local variable. */
export function declarerOf(use: LocalUse, tree: SyntaxTree): Node {
  const scopes = scopeChain(use, tree).filter((it) => opensScope(it) || isAny(it, prism.BlockNode, prism.LambdaNode));
  return scopes[use.depth] ?? scopes.at(-1)!;
}

/** Every read and write of the same variable, in source order. */
export function usesOf(use: LocalUse, tree: SyntaxTree): LocalUse[] {
  const declarer = declarerOf(use, tree);
  return descendants(declarer)
    .filter((node) => isLocalWrite(node) || node instanceof prism.LocalVariableReadNode)
    .filter((node) => node.name === use.name && declarerOf(node, tree) === declarer);
}

/** Whether `node` may be skipped on a pass through `outer`. */
export function isConditionalIn(node: Node, outer: Node, tree: SyntaxTree): boolean {
  const ancestors = tree.ancestors(node);
  return ancestors.slice(0, ancestors.indexOf(outer)).some((it) => {
    if (isAny(it, prism.IfNode, prism.UnlessNode)) return !contains(it.predicate, node);
    if (isAny(it, prism.AndNode, prism.OrNode)) return !contains(it.left, node);
    return isAny(it, prism.CaseNode, prism.CaseMatchNode, prism.BeginNode, prism.RescueModifierNode);
  });
}

/** Whether a part of `node`'s own line decides if it runs, so that the line's figures may be another part's. */
export function isConditionalOnLine(node: Node, tree: SyntaxTree): boolean {
  const line = tree.lineAt(node.location.startOffset);
  const outside = tree.ancestors(node).find((it) => tree.lineAt(it.location.startOffset) < line);
  return isConditionalIn(node, outside ?? tree.nodes[0]!, tree);
}

const MUTATORS = words(`
  << []= push append prepend concat insert unshift shift pop replace clear delete delete_at delete_if keep_if fill store
  update force_encoding setbyte bytesplice compare_by_identity`);

export function mutatesReceiver({ name }: prism.CallNode): boolean {
  return MUTATORS.has(name) || /\w[!=]$/.test(name);
}

function isOperator(call: prism.CallNode): boolean {
  return !/^[\p{L}_]/u.test(call.name);
}

/** The source of `node`, in parentheses unless it can follow any operator as it is. */
export function asOperand(node: Node, tree: SyntaxTree): string {
  const isTight =
    node instanceof prism.CallNode
      ? node.name === '[]' || (!isOperator(node) && !node.isAttributeWrite() && (!node.arguments_ || !!node.openingLoc))
      : isAny(
          node,
          prism.StringNode,
          prism.InterpolatedStringNode,
          prism.LocalVariableReadNode,
          prism.ItLocalVariableReadNode,
          prism.InstanceVariableReadNode,
          prism.ConstantReadNode,
          prism.ConstantPathNode,
          prism.ParenthesesNode,
        );
  return isTight ? tree.text(node) : `(${tree.text(node)})`;
}
