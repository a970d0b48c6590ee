import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { contains, descendants, spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { MIXED_WITH_OTHERS, leastPart, runsAsOften, stringsMadeBy } from '../line-parts';
import * as shapes from '../ruby-shapes';
import { isAny, isCall, words } from '../ruby-shapes';
import { fromSyntax, overlap, insert, replace, type Finding, type Matcher, type Rule } from '../rule';
import { fateOf } from '../sharing';
import { frozenString } from './frozen-string';

const FREEZE = words('freeze');
const KINDS = [
  { nodeClass: prism.ArrayNode, className: 'Array', suffix: 'values' },
  { nodeClass: prism.HashNode, className: 'Hash', suffix: 'table' },
  { nodeClass: prism.RangeNode, className: 'Range', suffix: 'range' },
];

function isCollection(node: Node | undefined): boolean {
  return isAny(node, prism.ArrayNode, prism.HashNode, prism.RangeNode);
}

function isConstantRead(node: Node): boolean {
  return isAny(node, prism.ConstantReadNode, prism.ConstantPathNode);
}

function isFixed(node: Node, tree: SyntaxTree): boolean {
  return descendants(node).every((part) => {
    if (part instanceof prism.StringNode) return !shapes.isHeredoc(part, tree);
    const isScalar = isAny(part, prism.IntegerNode, prism.FloatNode, prism.SymbolNode, prism.RegularExpressionNode);
    const isKeyword = isAny(part, prism.NilNode, prism.TrueNode, prism.FalseNode);
    return isScalar || isKeyword || isCollection(part) || isConstantRead(part) || part instanceof prism.AssocNode;
  });
}

/** Whether the literal is built anew each time, and could not be for want of a constant. */
function isRebuilt(node: Node, tree: SyntaxTree): boolean {
  const parts = descendants(node).slice(1);
  // An empty collection, at any depth, is there to be filled.
  const isEmpty = (it: Node) => isCollection(it) && descendants(it).length === 1;
  if (!isFixed(node, tree) || [node, ...parts].some(isEmpty)) return false;
  if (node instanceof prism.ArrayNode && !node.openingLoc) return false;
  // Ruby makes a range of integers once.
  if (node instanceof prism.RangeNode && parts.every((it) => isAny(it, prism.IntegerNode, prism.NilNode))) return false;
  return !tree.ancestors(node).some((outer) => isCollection(outer) && isFixed(outer, tree));
}

function nameFor(node: Node, suffix: string, tree: SyntaxTree): string {
  const parent = tree.parent(shapes.withParentheses(node, tree));
  const [argument] = shapes.callOn(node, tree)?.arguments_?.arguments_ ?? [];
  const method = shapes.scopeChain(node, tree).at(-1);
  const wordOf = (it: Node | undefined) => (it && 'name' in it ? /[a-z]\w+/i.exec(it.name ?? '')?.[0] : undefined);
  // The method's name keeps it apart from the constants of another file that opens the same class.
  const prefix = method instanceof prism.DefNode ? wordOf(method) : undefined;
  const variable = parent instanceof prism.LocalVariableWriteNode ? wordOf(parent) : undefined;
  const subject = variable ? [variable] : [wordOf(argument) ?? (prefix ? undefined : 'fixed'), suffix];
  return tree.claimName([...new Set([prefix, ...subject])].filter(Boolean).join('_').toUpperCase());
}

/** The statement of a class, module or file that holds `node`. A constant above it is in scope at `node`. */
function outermostStatement(node: Node, tree: SyntaxTree): Node | undefined {
  const ancestors = tree.ancestors(node);
  const body = ancestors.findIndex((it) =>
    isAny(it, prism.ClassNode, prism.ModuleNode, prism.SingletonClassNode, prism.ProgramNode),
  );
  return ancestors[body - 1] instanceof prism.StatementsNode ? ancestors[body - 2] : undefined;
}

/** Whether a constant surely has its value by the time `statement` is reached. */
function isSetBefore(read: Node, statement: Node, tree: SyntaxTree): boolean {
  const name = tree.text(read);
  if (/^(Float(::\w+)?|Integer|Numeric|String|Symbol|Array|Hash)$/.test(name)) return true;
  return tree.nodes.some((it) => {
    if (!(it instanceof prism.ConstantWriteNode) || it.name !== name) return false;
    return spanOf(it).end <= spanOf(statement).start && contains(tree.parent(it)!, statement);
  });
}

function extract(node: Node, suffix: string, tree: SyntaxTree): Finding['fix'] {
  const statement = outermostStatement(node, tree);
  const indent = statement && tree.indentOf(statement);
  if (!statement || indent === undefined) return undefined;
  if (!descendants(node).every((it) => !isConstantRead(it) || isSetBefore(it, statement, tree))) return undefined;
  const name = nameFor(node, suffix, tree);
  const value = node instanceof prism.RangeNode ? `(${tree.text(node)})` : `${tree.text(node)}.freeze`;
  const outer = shapes.withParentheses(node, tree);
  const receiving = shapes.callOn(node, tree);
  const target = isCall(receiving, FREEZE) ? receiving : outer;
  const { start } = spanOf(target);
  const followsWord = /\w/.test(tree.text({ start: start - 1, end: start }));
  return {
    title: `Move to the constant ${name}`,
    edits: [
      insert(tree.offsetAbove(statement), `${indent}${name} = ${value}${tree.newline}${tree.newline}`),
      replace(target, followsWord ? ` ${name}` : name),
    ],
  };
}

const matchConstant: Matcher = (node, { tree, evidence }) => {
  const kind = KINDS.find(({ nodeClass }) => node instanceof nodeClass);
  if (!kind || !isRebuilt(node, tree)) return;
  const parts = descendants(node).slice(1);
  const isKey = (part: Node) => {
    const pair = tree.parent(part);
    return pair instanceof prism.AssocNode && pair.key === part;
  };
  const isMutable = (part: Node) => isCollection(part) || (part instanceof prism.StringNode && !part.isFrozen());
  const fate = fateOf(
    node,
    parts.some((part) => isMutable(part) && !isKey(part)),
    tree,
  );
  if (
    fate === 'changed' ||
    tree.ancestors(node).some((it) => it instanceof prism.InNode && contains(it.pattern, node))
  ) {
    return;
  }

  const lines = tree.linesOf(node);
  const direct = evidence.madeOn(lines);
  if (!direct.some(({ className }) => className === kind.className)) return;
  const classOf = (part: Node) =>
    part instanceof prism.StringNode ? 'String' : KINDS.find(({ nodeClass }) => part instanceof nodeClass)?.className;
  const others = lines.flatMap((line) => tree.startingOn(line)).filter((it) => !contains(node, it));
  const rivalsIn = (className?: string) =>
    others.filter((it) => classOf(it) === className || (className === 'String' && stringsMadeBy(it) > 0));
  const classes = [node, ...parts].map(classOf).filter((it) => it !== undefined);
  const rivals = rivalsIn(kind.className);
  const own = direct.filter(({ className }) => className === kind.className);
  if (rivals.length > 0 && !runsAsOften(node, rivals, tree))
    return { span: spanOf(node), sightings: own, reason: MIXED_WITH_OTHERS };
  // What the literal holds counts only where nothing else on its lines makes the like.
  const held = classes.filter((it) => it !== kind.className && rivalsIn(it).length === 0);
  const sightings = [
    ...(rivals.length > 0 ? leastPart(own, 1 / (1 + rivals.length), evidence) : own),
    ...direct.filter(({ className }) => held.includes(className)),
  ];
  const noun = kind.className.toLowerCase();
  return {
    span: spanOf(node),
    sightings,
    isLowerBound: classes.some((it) => rivalsIn(it).length > 0),
    problem: `The same ${noun} is built each time`,
    remedy: 'A constant is built once.',
    conditions: [fate === 'escapes' && `nothing changes the ${noun} or what is in it`],
    fix: extract(node, kind.suffix, tree),
    whyNoFix: 'there is no line above it on which the constant is sure to work',
  };
};

export const constant: Rule = {
  ...fromSyntax(matchConstant),
  // The literal leaves the loop with the rest.
  supersedes: (own, other, rule) => rule === frozenString && overlap(own, other),
};
