import type { Location, Node } from '@ruby/prism/src/nodes.js';
import type { ParsedRuby } from './parse';

/** Offsets count UTF-8 bytes, as Prism's do. */
export interface Span {
  start: number;
  end: number;
}

export type Part = Node | Location | Span;

export function spanOf(part: Part): Span {
  if ('start' in part) return part;
  const { startOffset, length } = 'location' in part ? part.location : part;
  return { start: startOffset, end: startOffset + length };
}

export function contains(outer: Node, inner: Node): boolean {
  const [a, b] = [spanOf(outer), spanOf(inner)];
  return a.start <= b.start && b.end <= a.end;
}

function childrenOf(node: Node): Node[] {
  return node.childNodes().filter((child) => child !== null);
}

/** `root` and everything under it, parents first. Iterative, since a long chain of operators is as deep as it is long. */
export function descendants(root: Node): Node[] {
  const found: Node[] = [];
  for (const pending = [root]; pending.length > 0;) {
    const node = pending.pop()!;
    found.push(node);
    for (const child of childrenOf(node).reverse()) pending.push(child);
  }
  return found;
}

/** A comment that means something only at the top of a file. */
const MAGIC_COMMENT = /^#(!|.*\b((en)?coding|frozen.string.literal|typed|shareable_constant_value|warn_indent)[:=])/i;

/** A Prism tree that can be walked upwards and searched by line. */
export class SyntaxTree {
  readonly nodes: Node[];
  readonly newline: string;
  private readonly parents = new Map<Node, Node>();
  private readonly nodesByLine: Node[][] = [];
  private names: Set<string> | undefined;

  constructor(private readonly parsed: ParsedRuby) {
    this.newline = parsed.text.includes('\r\n') ? '\r\n' : '\n';
    this.nodes = descendants(parsed.root);
    for (const node of this.nodes) {
      (this.nodesByLine[this.lineAt(node.location.startOffset)] ??= []).push(node);
      for (const child of childrenOf(node)) this.parents.set(child, node);
    }
  }

  parent(node: Node): Node | undefined {
    return this.parents.get(node);
  }

  /** The nodes that start on a 1-based line, parents first. */
  startingOn(line: number): Node[] {
    return this.nodesByLine[line] ?? [];
  }

  /** Innermost first. */
  ancestors(node: Node): Node[] {
    const found: Node[] = [];
    for (let at = this.parent(node); at; at = this.parent(at)) found.push(at);
    return found;
  }

  text(part: Part): string {
    const { start, end } = spanOf(part);
    return this.parsed.textOf({ startOffset: start, length: end - start });
  }

  /** The 1-based line of an offset. */
  lineAt(offset: number): number {
    return this.parsed.positionAt(offset).line + 1;
  }

  /** The 1-based lines that a part touches. */
  linesOf(part: Part): number[] {
    const { start, end } = spanOf(part);
    const first = this.lineAt(start);
    return Array.from({ length: this.lineAt(Math.max(start, end - 1)) - first + 1 }, (_, index) => first + index);
  }

  hasCommentIn({ start, end }: Span): boolean {
    return this.parsed.comments.some(({ startOffset }) => start <= startOffset && startOffset < end);
  }

  /** The indentation of a node that is the first thing on its line. */
  indentOf(part: Part): string | undefined {
    const { start } = spanOf(part);
    // White space is one byte a character, and anything else makes the text fail the test.
    const before = this.text({ start: start - this.parsed.positionAt(start).character, end: start });
    return /^[ \t]*$/.test(before) ? before : undefined;
  }

  /** Where a line can go above `node`, which starts its own, without parting it from its comment. */
  offsetAbove(node: Node): number {
    let top = spanOf(node).start;
    for (const comment of this.parsed.comments.toReversed()) {
      const isNext = this.lineAt(comment.startOffset) === this.lineAt(top) - 1 && this.indentOf(comment) !== undefined;
      if (isNext && !MAGIC_COMMENT.test(this.text(comment))) top = comment.startOffset;
    }
    return top - this.parsed.positionAt(top).character;
  }

  /** `base`, numbered if the file already uses that word. */
  unusedName(base: string): string {
    this.names ??= new Set(this.parsed.text.match(/(?<![\w@$])\w+/g));
    let name = base;
    for (let number = 2; this.names.has(name); number++) name = `${base}_${number}`;
    return name;
  }

  /** An unused name that no other fix will get, so that a file's fixes can be applied together. */
  claimName(base: string): string {
    const name = this.unusedName(base);
    this.names!.add(name);
    return name;
  }
}
