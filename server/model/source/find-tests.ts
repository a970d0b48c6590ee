import { BlockNode, CallNode, ClassNode, ConstantReadNode, DefNode, type Node } from '@ruby/prism/src/nodes.js';
import { parseRuby, type Position } from './parse';
import { SyntaxTree } from './syntax-tree';

export interface TestCase {
  /** As written, for a label. */
  name: string;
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

/** The RSpec examples and Minitest tests of a file. */
export async function findTests(text: string): Promise<TestCase[]> {
  // Most Ruby files have none, and are opened before anything needs the parser.
  if (!/describe|context|feature|example_group|Test|Spec/.test(text)) return [];
  const parsed = await parseRuby(text);
  const tree = new SyntaxTree(parsed);
  return tree.nodes.flatMap((node) => {
    const body = bodyOf(node, tree);
    if (body === undefined || !(node instanceof DefNode || node instanceof CallNode)) return [];
    const [description] = node instanceof CallNode ? (node.arguments_?.arguments_ ?? []) : [];
    const name = description ? tree.text(description) : node.name;
    const { startOffset } = node.location;
    const lines = [...new Set([tree.lineAt(startOffset), tree.lineAt(body)])].join('-');
    return { name, start: parsed.positionAt(startOffset), lines };
  });
}
