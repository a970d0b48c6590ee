// Records that are loaded only to work out one value, which the database can give.
import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { formatInteger } from '../../../base/text/numbers';
import { spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { attributeRead, symbolProc } from '../blocks';
import {
  LOADERS,
  columnCondition,
  columnObstacle,
  isColumn,
  loadingBy,
  orderCondition,
  withhold,
  type Loading,
} from '../records/loading';
import { argumentsOf, callOn, isCall, usesOf, words } from '../ruby-shapes';
import { fromSyntax, overlap, replace, type Finding, type Matcher, type Rule, type RuleContext } from '../rule';

const COUNTS = words('size length count');
const TESTS = words('present? any? blank? empty? none?');
const NEGATIVE = words('blank? empty? none?');
const MAP = words('map collect');
const SUM = words('sum');
const FOLDS = words('inject reduce');

function isBare(call: prism.CallNode): boolean {
  return !call.block && argumentsOf(call).length === 0;
}

/** The one place that reads the records which `call` leaves in a local variable. */
function soleReader(call: prism.CallNode, tree: SyntaxTree): prism.CallNode | undefined {
  const write = tree.parent(call);
  if (!(write instanceof prism.LocalVariableWriteNode)) return undefined;
  const [read, ...more] = usesOf(write, tree).filter((use) => use !== write);
  return read && more.length === 0 ? callOn(read, tree) : undefined;
}

/** What `node` loaded, where it ends in one of `names`: at once, after `to_a`, after a `map`, or through a variable. */
function loadedFor(node: Node, names: Set<string>, context: RuleContext) {
  const isStored = isCall(node, LOADERS);
  const last = isStored ? soleReader(node, context.tree) : node;
  if (!isCall(last, names) || !isBare(last)) return undefined;
  const mapped = names === COUNTS && isCall(last.receiver, MAP) ? last.receiver : undefined;
  const loading = loadingBy(isStored ? node : (mapped ?? last), context);
  if (!loading || (mapped && !loading.model.columns.includes(attributeRead(mapped, context.tree) ?? ''))) return;
  return { loading, last, isStored };
}

function finding(node: Node, loading: Loading, purpose: string, call: string, tree: SyntaxTree): Finding {
  const span = { start: spanOf(loading.trigger.messageLoc!).start, end: spanOf(node).end };
  const isStored = isCall(node, LOADERS);
  return {
    span,
    sightings: loading.sightings,
    isShared: loading.isShared,
    problem: `This loads ${formatInteger(Math.round(loading.recordsPerLoad))} ${loading.modelName} records only to ${purpose}`,
    remedy: `\`${call}\` asks the database, and builds no records.`,
    conditions: [...loading.conditions, loading.hasCallbacks && `the callbacks of ${loading.modelName} need not run`],
    whyNoFix: isStored ? 'the records go through a variable' : undefined,
    fix: isStored || tree.hasCommentIn(span) ? undefined : { title: `Use ${call}`, edits: [replace(span, call)] },
  };
}

const matchCount: Matcher = (node, context) => {
  const found = loadedFor(node, COUNTS, context);
  if (!found) return;
  const { loading } = found;
  if (loading.obstacle) return withhold(loading, loading.obstacle);
  if (loading.has('limited') && loading.has('extended'))
    return withhold(loading, 'the relation may be paginated, and `count` then gives the total of all pages');
  return finding(node, loading, 'count them', 'count', context.tree);
};

export const count: Rule = { ...fromSyntax(matchCount), worksInTemplates: true, supersedes: overlap };

const matchExists: Matcher = (node, context) => {
  const found = loadedFor(node, TESTS, context);
  if (!found) return;
  if (found.loading.obstacle) return withhold(found.loading, found.loading.obstacle);
  const call = NEGATIVE.has(found.last.name) ? 'empty?' : 'exists?';
  return finding(node, found.loading, 'test for any', call, context.tree);
};

export const exists: Rule = { ...fromSyntax(matchExists), worksInTemplates: true, supersedes: overlap };

/** Whether a call adds up its receiver: `sum`, `inject(:+)`, `reduce(0, :+)` or `inject(&:+)`. */
function addsUp(call: Node): call is prism.CallNode {
  if (isCall(call, SUM)) return isBare(call);
  if (!isCall(call, FOLDS)) return false;
  const given = argumentsOf(call).map((it) => {
    return it instanceof prism.SymbolNode ? it.unescaped.value : it instanceof prism.IntegerNode ? it.value : '?';
  });
  return /^(0,)?\+$/.test([...given, ...(call.block ? [symbolProc(call) ?? '?'] : [])].join());
}

const matchSum: Matcher = (node, context) => {
  const isDirect = isCall(node, SUM) && !!node.block && argumentsOf(node).length === 0;
  const reader = isDirect ? node : addsUp(node) && isCall(node.receiver, MAP) ? node.receiver : undefined;
  const column = reader && attributeRead(reader, context.tree);
  const loading = column ? loadingBy(reader, context) : undefined;
  if (!column || !loading || !isColumn(loading, column)) return;
  const obstacle = columnObstacle(loading, column);
  if (obstacle) return withhold(loading, obstacle);
  // SQL applies a limit to the sum and not to its rows, and skips a NULL, for which Ruby raises. It rounds floats in its
  // own way, and Active Record rounds a sum of decimals to the precision of one.
  const raised = loading.sightings.some(({ className }) => className === 'TypeError');
  const isExact = loading.model.integers?.includes(column) && !loading.has('limited') && !raised;
  const call = isExact ? `sum(:${column})` : `pluck(:${column}).sum`;
  // After a `map`, the rule for `pluck` speaks.
  if (!isExact && !isDirect) return;
  const found = finding(node, loading, `add up \`${column}\``, call, context.tree);
  const givesNil = isCall(node, FOLDS) && !(argumentsOf(node)[0] instanceof prism.IntegerNode);
  const conditions = [
    ...loading.conditions,
    columnCondition(loading, column),
    givesNil && '0 will do where there are no rows',
    loading.has('limited') && orderCondition(loading, column, context.tree),
  ];
  return { ...found, conditions };
};

export const sum: Rule = { ...fromSyntax(matchSum), worksInTemplates: true, supersedes: overlap };
