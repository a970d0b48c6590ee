import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { descendants, spanOf, type Span, type SyntaxTree } from '../../../model/source/syntax-tree';
import { bodyWith, sideEffects, soleExpression, soleParameter, symbolProc } from '../blocks';
import { originalName, type Sighting } from '../evidence';
import { argumentsOf, isAny, isCall, words } from '../ruby-shapes';
import { fromSyntax, overlap, insert, replace, type Finding, type Matcher, type Rule, type RuleContext } from '../rule';

const MAP = words('map collect');
const SELECT = words('select filter find_all');
const STAGES = words('map collect select filter find_all reject filter_map flat_map take_while drop_while');
const PAIRERS = words('each_with_index with_index each_with_object with_object');
const ONE_AT_A_TIME = 'the collection yields one value at a time';
const TAKES = words('first take');

/** Each rewrite costs a few small objects a call, so it gains only where a call now allocates more than this. */
const WORTHWHILE_BYTES = { find: 200, filterMap: 160, lazy: 8000 };

function isStage(node: Node | null, names: Set<string>): node is prism.CallNode {
  return isCall(node, names) && !!node.block && !!node.messageLoc && !node.arguments_;
}

function soleInteger(call: prism.CallNode): number | undefined {
  const [first, ...more] = argumentsOf(call);
  return first instanceof prism.IntegerNode && more.length === 0 ? first.value : undefined;
}

/** From the name of the first call to the end of the last. */
function spanFrom(first: prism.CallNode, last: Node): Span {
  return { start: spanOf(first.messageLoc!).start, end: spanOf(last).end };
}

function after(first: Node, last: Node): Span {
  return { start: spanOf(first).end, end: spanOf(last).end };
}

/**
 * What a chain of stages allocated. Undefined unless each was seen to be Array's or Enumerable's and to make an array:
 * a Hash, a lazy enumerator and a relation have methods of the same names that behave otherwise.
 */
function observe(stages: prism.CallNode[], last: prism.CallNode, { tree, evidence }: RuleContext) {
  const stageNames = stages.map(({ name }) => originalName(name));
  // Before Prism, Ruby gives a call with a block the line on which its whole chain starts.
  const all = evidence.beneath(tree.linesOf(last), [...stageNames, last.name]);
  const arraysOf = (name: string) =>
    all.filter((sighting) => {
      if (sighting.className !== 'Array' || sighting.callee?.name !== name) return false;
      const path = evidence.pathOf(sighting);
      return path.every((it) => it.name === name) && /^(Array|Enumerable)#/.test(path.at(-1)!.label);
    });
  if (!stageNames.every((name) => arraysOf(name).length > 0)) return undefined;
  if (all.some(({ callee }) => /^(Hash#(select|filter|reject)|Enumerator::Lazy#\w+)$/.test(callee!.label))) {
    return undefined;
  }
  const name = stageNames[0]!;
  const calls = evidence.cost(arraysOf(name)).objects / stageNames.filter((it) => it === name).length;
  return { all, calls, arrays: stageNames.flatMap(arraysOf) };
}

/**
 * `select` packs several yielded values into one item, but `filter_map` and a lazy `map` take the first alone.
 * An array yields one at a time, and so does a range.
 */
function yieldsSeveral({ receiver }: prism.CallNode, arrays: Sighting[]): 'never' | 'unknown' | 'likely' {
  if (isCall(receiver, PAIRERS) && !receiver.block) return 'likely';
  const isRange = receiver instanceof prism.ParenthesesNode && descendants(receiver)[2] instanceof prism.RangeNode;
  return isRange || arrays.every(({ callee }) => callee?.label.startsWith('Array#')) ? 'never' : 'unknown';
}

/** Renames `stage` and drops the call that follows it. */
function merge(stage: prism.CallNode, last: Node, name: string, tree: SyntaxTree): Finding['fix'] {
  if (tree.hasCommentIn(after(stage, last))) return undefined;
  return { title: `Use ${name}`, edits: [replace(stage.messageLoc!, name), replace(after(stage, last), '')] };
}

const matchFlatMap: Matcher = (node, context) => {
  // Without an argument `flatten` goes all the way down, and `flat_map` does not.
  if (!isCall(node, words('flatten')) || soleInteger(node) !== 1 || !isStage(node.receiver, MAP)) return;
  const map = node.receiver;
  const seen = observe([map], node, context);
  if (!seen || descendants(map.block!).some((it) => it instanceof prism.BreakNode)) return;
  return {
    span: spanFrom(map, node),
    // `flat_map` builds the flat array too.
    sightings: seen.arrays.filter(({ callee }) => callee?.name !== 'flatten'),
    isLowerBound: true,
    problem: `\`${map.name}\` builds an array that \`flatten(1)\` only copies`,
    remedy: '`flat_map` builds one.',
    fix: merge(map, node, 'flat_map', context.tree),
  };
};

export const flatMap: Rule = fromSyntax(matchFlatMap);

const matchFind: Matcher = (node, context) => {
  const isFirst = isCall(node, words('first')) && !node.arguments_;
  if (!(isFirst || (isCall(node, words('[]')) && soleInteger(node) === 0)) || !isStage(node.receiver, SELECT)) return;
  const select = node.receiver;
  const [seen, effects] = [observe([select], node, context), sideEffects([select], context.tree)];
  if (!seen || effects === 'some') return;
  if (context.evidence.cost(seen.all).bytes < seen.calls * WORTHWHILE_BYTES.find) return;
  return {
    span: spanFrom(select, node),
    sightings: seen.all,
    // The items up to the first match are still tested.
    isShared: true,
    problem: `\`${select.name}\` tests every item and keeps every match, to use the first`,
    remedy: '`find` stops at the first.',
    conditions: [effects === 'unknown' && 'the block has no side effects'],
    fix: merge(select, node, 'find', context.tree),
  };
};

export const find: Rule = fromSyntax(matchFind);

const NEVER_FALSY = words('+ - * / % ** to_s to_i to_f to_a to_h to_sym size length upcase downcase strip split join');

/** Whether a `map` block gives `nil` or `false`, which `filter_map` drops. */
function givesFalsy(map: prism.CallNode): 'never' | 'unknown' | 'likely' {
  const body = soleExpression(map);
  const method = body instanceof prism.CallNode ? body.name : symbolProc(map);
  if (body instanceof prism.CallNode && body.isSafeNavigation()) return 'likely';
  if (method !== undefined)
    return NEVER_FALSY.has(method) ? 'never' : /\?$|^[<>=!]=?$/.test(method) ? 'likely' : 'unknown';
  if (isAny(body, prism.InterpolatedStringNode, prism.ArrayNode, prism.HashNode)) return 'never';
  return isAny(body, prism.AndNode, prism.UnlessNode) || (body instanceof prism.IfNode && !body.subsequent)
    ? 'likely'
    : 'unknown';
}

function fuse(select: prism.CallNode, map: prism.CallNode, tree: SyntaxTree): Finding['fix'] {
  const span = spanFrom(select, map);
  if (tree.hasCommentIn(span)) return undefined;
  const named = [soleParameter(select), soleParameter(map)].filter((name) => name && name !== 'it' && name !== '_1');
  for (const name of [...named, tree.unusedName('item')] as string[]) {
    const [test, value] = [bodyWith(name, select, tree), bodyWith(name, map, tree)];
    if (!test || !value) continue;
    const testBody = soleExpression(select);
    const isModified = isAny(testBody, prism.IfNode, prism.UnlessNode, prism.RescueModifierNode);
    const text = `filter_map { |${name}| ${value} if ${isModified ? `(${test})` : test} }`;
    return { title: 'Use filter_map', edits: [replace(span, text)] };
  }
  return undefined;
}

const matchFilterMap: Matcher = (node, context) => {
  if (!isStage(node, MAP) || !isStage(node.receiver, SELECT)) return;
  const [select, { tree, evidence }] = [node.receiver, context];
  const [seen, effects, falsy] = [
    observe([select, node], node, context),
    sideEffects([select, node], tree),
    givesFalsy(node),
  ];
  if (!seen || effects === 'some' || falsy === 'likely') return;
  const sightings = seen.arrays.filter(({ callee }) => callee?.name === 'select');
  const several = yieldsSeveral(select, sightings);
  if (several === 'likely' || evidence.cost(sightings).bytes < seen.calls * WORTHWHILE_BYTES.filterMap) return;
  return {
    span: spanFrom(select, node),
    sightings,
    problem: `\`${select.name}\` builds an array that only \`${node.name}\` reads`,
    remedy: '`filter_map` does both in one pass.',
    conditions: [
      falsy === 'unknown' && 'no result is `nil` or `false`, which `filter_map` drops',
      effects === 'unknown' && 'the blocks have no side effects',
      several === 'unknown' && ONE_AT_A_TIME,
    ],
    fix: fuse(select, node, tree),
  };
};

export const filterMap: Rule = fromSyntax(matchFilterMap);

const matchLazy: Matcher = (node, context) => {
  if (!isCall(node, TAKES) || argumentsOf(node).length !== 1 || !node.messageLoc) return;
  const stages: prism.CallNode[] = [];
  for (let stage = node.receiver; isStage(stage, STAGES); stage = stage.receiver) stages.unshift(stage);
  const { tree, evidence } = context;
  const [head] = stages;
  if (!head || stages.length < 2) return;
  const [seen, effects] = [observe(stages, node, context), sideEffects(stages, tree)];
  if (!seen || effects === 'some') return;
  const several = isCall(head, MAP) ? 'never' : yieldsSeveral(head, seen.arrays);
  if (several === 'likely') return;
  // Each item that is taken still goes through every stage, and more slowly.
  const takenBytes = (soleInteger(node) ?? 0) * stages.length * 8 * 10;
  if (evidence.cost(seen.all).bytes < seen.calls * WORTHWHILE_BYTES.lazy) return;
  if (evidence.cost(seen.arrays).bytes < seen.calls * takenBytes) return;
  const span = spanFrom(head, node);
  return {
    span,
    sightings: seen.all,
    // The items that are taken still go through the steps.
    isShared: true,
    problem: `Every item goes through ${stages.length} steps, and then \`${tree.text(spanFrom(node, node))}\` drops the rest`,
    remedy: '`lazy` stops when it has enough.',
    conditions: [effects === 'unknown' && 'the blocks have no side effects', several === 'unknown' && ONE_AT_A_TIME],
    fix: {
      title: 'Make the chain lazy',
      edits: [
        insert(span.start, head.isSafeNavigation() ? 'lazy&.' : 'lazy.'),
        // A lazy `take` gives an enumerator.
        ...(node.name === 'take' ? [replace(node.messageLoc, 'first')] : []),
      ],
    },
  };
};

export const lazy: Rule = {
  ...fromSyntax(matchLazy),
  // A lazy chain builds no arrays between its steps.
  supersedes: (own, other, rule) =>
    [flatMap, filterMap].includes(rule) && own.start <= other.start && overlap(own, other),
};
