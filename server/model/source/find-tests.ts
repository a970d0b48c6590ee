import { BlockNode, CallNode, ClassNode, ConstantReadNode, DefNode, type Node } from '@ruby/prism/src/nodes.js';
import { parseRuby, type Position } from './parse';
import { SyntaxTree } from './syntax-tree';

export interface TestCase {
  /** As written, for a label. */
  name: string;
  /** With its classes and groups, and its place among namesakes. It is unique in the file, and outlasts edits. */
  fullName: string;
  /** Of the `def`, `it` or `test`. */
  start: Position;
  /** The 1-based line on which it starts, such as `12`; `12-13` if its `do` comes later. */
  lines: string;
}

const GROUPS = /^(f?describe|f?context|feature|example_group)$/;
const EXAMPLES = /^(f?it|f?specify|f?example|f?scenario|its|focus)$/;

function isGroup(node: Node): boolean {
  if (!(node instanceof CallNode) || !GROUPS.test(node.name)) return false;
  return !node.receiver || (node.receiver instanceof ConstantReadNode && node.receiver.name === 'RSpec');
}

function isTestClass(node: Node, tree: SyntaxTree): boolean {
  if (!(node instanceof ClassNode) || !node.superclass) return false;
  return /Test|Spec/.test(tree.text(node.superclass)) || /^Test|Test$/.test(node.name);
}

/** Where the body starts, if `node` defines a test that can be run from this file. */
function bodyOf(node: Node, tree: SyntaxTree): number | undefined {
  const isMethod = node instanceof DefNode && !node.receiver && node.name.startsWith('test_');
  const block = node instanceof CallNode && !node.receiver && node.block instanceof BlockNode ? node.block : undefined;
  const isExample = block && node instanceof CallNode && (EXAMPLES.test(node.name) || node.name === 'test');
  if (!isMethod && !isExample) return undefined;
  const ancestors = tree.ancestors(node);
  if (ancestors.some((it) => it instanceof DefNode)) return undefined;
  if (!ancestors.some((it) => isGroup(it) || isTestClass(it, tree))) return undefined;
  return (block ?? node).location.startOffset;
}

function descriptionOf(node: Node, tree: SyntaxTree): string | undefined {
  const [description] = node instanceof CallNode ? (node.arguments_?.arguments_ ?? []) : [];
  return description && tree.text(description);
}

/** Quotes and spacing are left out, since a formatter changes them. An example with no description has its code. */
function fullNameOf(node: DefNode | CallNode, tree: SyntaxTree): string {
  const groups = tree
    .ancestors(node)
    .toSorted((a, b) => a.location.startOffset - b.location.startOffset)
    .flatMap((it) => (it instanceof ClassNode ? it.name : isGroup(it) ? (descriptionOf(it, tree) ?? []) : []));
  const own = node instanceof DefNode ? node.name : (descriptionOf(node, tree) ?? tree.text(node).split('\n')[0]!);
  return [...groups, own].join(' > ').replace(/["']/g, '').replace(/\s+/g, ' ').trim();
}

function withNamesakesNumbered(tests: TestCase[]): TestCase[] {
  return tests.map((test) => {
    const alike = tests.filter(({ fullName }) => fullName === test.fullName);
    const place = ` (${alike.indexOf(test) + 1} of ${alike.length})`;
    return alike.length > 1 ? { ...test, fullName: test.fullName + place } : test;
  });
}

/** The RSpec examples and Minitest tests of a file. */
export async function findTests(text: string): Promise<TestCase[]> {
  // Most Ruby files have none, and are opened before anything needs the parser.
  if (!/describe|context|feature|example_group|Test|Spec/.test(text)) return [];
  const parsed = await parseRuby(text);
  const tree = new SyntaxTree(parsed);
  const tests = tree.nodes.flatMap((node) => {
    const body = bodyOf(node, tree);
    if (body === undefined || !(node instanceof DefNode || node instanceof CallNode)) return [];
    const name = descriptionOf(node, tree) ?? node.name;
    const { startOffset } = node.location;
    const lines = [...new Set([tree.lineAt(startOffset), tree.lineAt(body)])].join('-');
    return { name, fullName: fullNameOf(node, tree), start: parsed.positionAt(startOffset), lines };
  });
  return withNamesakesNumbered(tests);
}
