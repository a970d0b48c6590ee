import { ClassNode, DefNode, ModuleNode, type Node } from '@ruby/prism/src/nodes.js';
import { parseRuby } from './parse';

export interface Definition {
  kind: 'method' | 'class';
  /** 1-based, and both within it. */
  firstLine: number;
  lastLine: number;
  /** How many definitions are around it. */
  depth: number;
}

/** The methods, classes and modules of Ruby source, in order. A module that is only a namespace is left out. */
export async function outline(text: string): Promise<Definition[]> {
  const parsed = await parseRuby(text);
  const found: (Definition & { isNamespace: boolean })[] = [];
  // A stack of our own, since a long chain of calls nests deeper than JavaScript's.
  const pending: [Node, (typeof found)[number] | undefined][] = [[parsed.root, undefined]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, around] = next;
    let inner = around;
    if (node instanceof DefNode || node instanceof ClassNode || node instanceof ModuleNode) {
      const { start, end } = parsed.rangeOf(node.location);
      const kind = node instanceof DefNode ? 'method' : 'class';
      const depth = around ? around.depth + 1 : 0;
      inner = {
        kind,
        firstLine: start.line + 1,
        lastLine: end.line + 1,
        depth,
        isNamespace: node instanceof ModuleNode,
      };
      found.push(inner);
      if (around && kind === 'method') around.isNamespace = false;
    }
    for (const child of node.compactChildNodes().reverse()) pending.push([child, inner]);
  }
  return found.filter(({ isNamespace }) => !isNamespace);
}
