import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { contains, spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import * as shapes from '../ruby-shapes';
import { asOperand, callOn, isAny, isCall, words, type LocalUse } from '../ruby-shapes';
import { insert, replace, type Edit, type Rule } from '../rule';

const INSPECTORS = words('size length bytesize empty? end_with? start_with? include? match? count == !=');
const IGNORES_RESULT = words(
  'each each_with_index each_line each_char each_pair each_slice times upto downto step loop',
);

function isText(node: Node): boolean {
  return isAny(node, prism.StringNode, prism.InterpolatedStringNode);
}

function isAppend(node: Node): node is prism.LocalVariableOperatorWriteNode {
  return node instanceof prism.LocalVariableOperatorWriteNode && node.binaryOperator === '+';
}

/** Whether `node` makes a string that nothing else refers to. */
function isNewString(node: Node, tree: SyntaxTree): boolean {
  if (!(node instanceof prism.CallNode) || !node.receiver) return isText(node);
  if (node.name === 'new') return tree.text(node.receiver) === 'String';
  return (node.name === '+@' || node.name === 'dup') && isText(node.receiver);
}

/** Whether nothing keeps the value of `node`, which after the rewrite would go on changing. */
function isDiscarded(node: Node, tree: SyntaxTree): boolean {
  const parent = tree.parent(node);
  if (parent instanceof prism.StatementsNode) return parent.body.at(-1) !== node || isDiscarded(parent, tree);
  if (parent instanceof prism.BlockNode) return isCall(tree.parent(parent), IGNORES_RESULT);
  if (isAny(parent, prism.WhileNode, prism.UntilNode, prism.ForNode, prism.ProgramNode)) return true;
  const passesOn = isAny(parent, prism.IfNode, prism.UnlessNode, prism.ElseNode, prism.CaseNode, prism.WhenNode);
  return passesOn && isDiscarded(parent, tree);
}

/** Whether a use could hold on to the string while `append` still changes it. */
function mayAlias(use: LocalUse, append: Node, start: Node | undefined, tree: SyntaxTree): boolean {
  if (!(use instanceof prism.LocalVariableReadNode)) {
    return !isDiscarded(use, tree) && shapes.loopsAround(use, tree).length > 0;
  }
  if (isCall(callOn(use, tree), INSPECTORS) || tree.ancestors(use)[1] instanceof prism.EmbeddedStatementsNode) {
    return false;
  }
  const repeats = (it: Node) =>
    isAny(it, prism.BlockNode, prism.LambdaNode) || shapes.loopsAround(use, tree).includes(it);
  const isRepeated = shapes.scopeChain(use, tree).some((it) => {
    return repeats(it) && contains(it, append) && !(start && contains(it, start));
  });
  return isRepeated || spanOf(use).start < spanOf(append).end;
}

function editsFor(append: prism.LocalVariableOperatorWriteNode, starts: Node[], tree: SyntaxTree): Edit[] {
  const operand = asOperand(append.value, tree);
  return [
    // A literal is frozen under the magic comment, and warns without it since Ruby 3.4.
    ...starts.filter((it) => it instanceof prism.StringNode).map((it) => insert(spanOf(it).start, '+')),
    replace(append.binaryOperatorLoc, '<<'),
    ...(operand === tree.text(append.value) ? [] : [replace(append.value, operand)]),
  ];
}

export const append: Rule = (node, { tree, evidence }) => {
  const isVariable = isAny(node, prism.LocalVariableOperatorWriteNode, prism.InstanceVariableOperatorWriteNode);
  if (!isVariable || node.binaryOperator !== '+') return;
  const uses = isAppend(node) ? shapes.usesOf(node, tree) : [];
  const writes = uses.filter((use) => shapes.isLocalWrite(use) && !isAppend(use));
  const starts = writes.flatMap((write) => (write instanceof prism.LocalVariableWriteNode ? [write.value] : []));
  if (!starts.some((start) => isNewString(start, tree)) && !isText(node.value)) return;
  // An instance variable grows over many calls, so its loop may be a caller's.
  if (isAppend(node) && shapes.loopsAround(node, tree).length === 0) return;
  if (uses.some((use) => mayAlias(use, node, writes[0], tree))) return;

  const [first] = uses;
  const lines = tree.linesOf(node);
  const isOwned =
    isAppend(node) &&
    first instanceof prism.LocalVariableWriteNode &&
    !shapes.isConditionalIn(first, shapes.declarerOf(node, tree), tree) &&
    starts.length === writes.length &&
    starts.every((start) => isNewString(start, tree)) &&
    writes.every((write) => isDiscarded(write, tree));
  return {
    span: spanOf(node),
    sightings: [...evidence.madeOn(lines), ...evidence.beneath(lines, ['+'])].filter(
      ({ className }) => className === 'String',
    ),
    problem: `\`+=\` copies all of \`${node.name}\` into a new string each time`,
    remedy: '`<<` appends in place.',
    condition: isOwned ? undefined : `\`${node.name}\` is not frozen and nothing else holds the same string`,
    fix: isOwned ? { title: 'Append with <<', edits: editsFor(node, starts, tree) } : undefined,
  };
};
