import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { sum } from '../../../base/sum';
import { contains, descendants, spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { isDiscarded, keepsBlockResult, takerOf } from '../blocks';
import type { Sighting } from '../evidence';
import { stringsMadeBy } from '../line-parts';
import * as shapes from '../ruby-shapes';
import { asOperand, callOn, isAny, isCall, words, type LocalUse } from '../ruby-shapes';
import { fromSyntax, insert, replace, type Edit, type Matcher, type Rule } from '../rule';

const INSPECTORS = words('size length bytesize empty? end_with? start_with? include? match? count == !=');

type Append = prism.LocalVariableOperatorWriteNode;

function isText(node: Node): boolean {
  return isAny(node, prism.StringNode, prism.InterpolatedStringNode);
}

function isAppend(node: Node): node is Append {
  return node instanceof prism.LocalVariableOperatorWriteNode && node.binaryOperator === '+';
}

/** Whether `node` makes a string that nothing else refers to. */
function isNewString(node: Node, tree: SyntaxTree): boolean {
  if (!(node instanceof prism.CallNode) || !node.receiver) return isText(node);
  if (node.name === 'new') return tree.text(node.receiver) === 'String';
  return (node.name === '+@' || node.name === 'dup') && isText(node.receiver);
}

function stringEdits(append: Append, starts: Node[], tree: SyntaxTree): Edit[] {
  const { start, end } = spanOf(append.value);
  const isTight = asOperand(append.value, tree) === tree.text(append.value);
  return [
    // A literal is frozen under the magic comment, and warns without it since Ruby 3.4.
    ...starts.filter((it) => it instanceof prism.StringNode).map((it) => insert(spanOf(it).start, '+')),
    replace(append.binaryOperatorLoc, '<<'),
    ...(isTight ? [] : [insert(start, '('), insert(end, ')')]),
  ];
}

function arrayEdits({ nameLoc, value }: Append): Edit[] {
  const isList = value instanceof prism.ArrayNode && !value.openingLoc;
  return [
    replace({ start: spanOf(nameLoc).end, end: spanOf(value).start }, isList ? '.push(' : '.concat('),
    insert(spanOf(value).end, ')'),
  ];
}

const KINDS = [
  { className: 'String', method: '<<', isLiteral: isText, isNew: isNewString, edits: stringEdits },
  {
    className: 'Array',
    method: 'concat',
    isLiteral: (node: Node) => node instanceof prism.ArrayNode,
    isNew: (node: Node) => node instanceof prism.ArrayNode,
    edits: arrayEdits,
  },
];

/** The call of unknown habits that is given the value of `node` by its block. */
function strangerTaking(node: Node, tree: SyntaxTree): prism.CallNode | undefined {
  const taker = takerOf(node, tree);
  return taker instanceof prism.CallNode && keepsBlockResult(taker) === undefined ? taker : undefined;
}

/** Whether it is in a loop, or in a block that its variable outlives. The profile then shows if that ran often. */
function mayRepeat(use: LocalUse, tree: SyntaxTree): boolean {
  return use.depth > 0 || shapes.loopsAround(use, tree).length > 0;
}

/** Whether a use could hold on to the value while `append` still changes it. */
function mayAlias(use: LocalUse, append: Node, start: Node | undefined, tree: SyntaxTree): boolean {
  if (!(use instanceof prism.LocalVariableReadNode)) {
    return !isDiscarded(use, tree) && !strangerTaking(use, tree) && mayRepeat(use, tree);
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

const matchAppend: Matcher = (node, { tree, evidence }) => {
  const isVariable = isAny(node, prism.LocalVariableOperatorWriteNode, prism.InstanceVariableOperatorWriteNode);
  if (!isVariable || node.binaryOperator !== '+') return;
  const uses = isAppend(node) ? shapes.usesOf(node, tree) : [];
  const writes = uses.filter((use) => shapes.isLocalWrite(use) && !isAppend(use));
  const starts = writes.flatMap((write) => (write instanceof prism.LocalVariableWriteNode ? [write.value] : []));
  const kind = KINDS.find((it) => starts.some((start) => it.isNew(start, tree)) || it.isLiteral(node.value));
  // An instance variable grows over many calls, so its loop may be a caller's.
  if (!kind || (isAppend(node) && !mayRepeat(node, tree))) return;
  if (uses.some((use) => mayAlias(use, node, writes[0], tree))) return;

  const [first] = uses;
  // The value may be a block of many lines, which allocate for ends of their own.
  const lines = tree.linesOf({ start: spanOf(node).start, end: spanOf(node.binaryOperatorLoc).end });
  const isOwned =
    isAppend(node) &&
    first instanceof prism.LocalVariableWriteNode &&
    !shapes.isConditionalIn(first, shapes.declarerOf(node, tree), tree) &&
    starts.length === writes.length &&
    starts.every((start) => kind.isNew(start, tree)) &&
    writes.every((write) => isDiscarded(write, tree));
  const stranger = uses.filter(isAppend).flatMap((it) => strangerTaking(it, tree) ?? [])[0];
  const noun = kind.className.toLowerCase();
  const isOfKind = ({ className }: Sighting) => className === kind.className;
  // What is appended is still made, and is small beside the copies.
  const makes = (it: Node) =>
    noun === 'string' ? stringsMadeBy(it) || Number(isText(it)) : Number(kind.isLiteral(it));
  const pieces = sum(
    descendants(node.value)
      .filter((it) => !isText(tree.parent(it)!))
      .map(makes),
  );
  const copies = evidence
    .madeOn(lines)
    .filter(isOfKind)
    .map((it) => {
      const { objects, bytes } = evidence.cost([it]);
      return { ...it, part: { objects: Math.round(objects / (1 + pieces)), bytes } };
    });
  return {
    span: spanOf(node),
    sightings: [...copies, ...evidence.beneath(lines, ['+']).filter(isOfKind)],
    problem: `\`+=\` copies all of \`${node.name}\` into a new ${noun} each time`,
    remedy: `\`${kind.method}\` appends in place.`,
    conditions: [
      !isOwned && `\`${node.name}\` is not frozen and nothing else holds the same ${noun}`,
      stranger && `\`${stranger.name}\` does not keep what its block returns`,
    ],
    whyNoFix: `the code does not show where the ${noun} in \`${node.name}\` comes from`,
    fix: isOwned ? { title: `Append with ${kind.method}`, edits: kind.edits(node, starts, tree) } : undefined,
  };
};

export const append: Rule = { ...fromSyntax(matchAppend), worksInTemplates: true };
