// Matches a call that the profile saw on a line with one of the calls that are written there.
import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { originalName } from '../evidence';

/** The lines that Ruby may give a call: from the start of its chain to its name. */
export function linesOfCall(call: prism.CallNode, tree: SyntaxTree): number[] {
  return tree.linesOf({ start: spanOf(call).start, end: spanOf(call.messageLoc ?? call).end });
}

const callsByLine = new WeakMap<SyntaxTree, prism.CallNode[][]>();

export function callsOn(line: number, tree: SyntaxTree): prism.CallNode[] {
  if (!callsByLine.has(tree)) {
    const lists: prism.CallNode[][] = [];
    for (const node of tree.nodes) {
      if (!(node instanceof prism.CallNode) || !node.messageLoc) continue;
      const last = tree.lineAt(spanOf(node.messageLoc).start);
      for (let at = tree.lineAt(spanOf(node).start); at <= last; at++) (lists[at] ??= []).push(node);
    }
    callsByLine.set(tree, lists);
  }
  return [...(callsByLine.get(tree)![line] ?? [])];
}

export function isNamed(call: prism.CallNode, frameName: string): boolean {
  return originalName(call.name) === originalName(frameName);
}

/** The calls of a chain, the last first. */
export function chainOf(node: Node | null): prism.CallNode[] {
  return node instanceof prism.CallNode ? [node, ...chainOf(node.receiver)] : [];
}

/** Whether a chain starts at this model's constant. */
export function startsAt(node: Node | null, model: string, tree: SyntaxTree): boolean {
  const root = chainOf(node).at(-1)?.receiver;
  return !!root && `::${model}`.endsWith(`::${tree.text(root).replace(/^::/, '')}`);
}

/** Applies each test that any candidate passes. Undefined unless one is left. */
export function onlyOne<T>(candidates: T[], ...tests: ((candidate: T) => boolean)[]): T | undefined {
  const left = tests.reduce((some, test) => (some.some(test) ? some.filter(test) : some), candidates);
  return left.length === 1 ? left[0] : undefined;
}
