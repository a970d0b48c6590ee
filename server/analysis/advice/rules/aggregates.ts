// Records that are loaded only to work out one value, which the database can give.
import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { formatInteger } from '../../../base/text/numbers';
import { spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { attributeRead, symbolProc } from '../blocks';
import { LOADERS, loadingBy, type Loading } from '../records/loading';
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
    conditions: [loading.condition],
    fix: isStored || tree.hasCommentIn(span) ? undefined : { title: `Use ${call}`, edits: [replace(span, call)] },
  };
}

const matchCount: Matcher = (node, context) => {
  const found = loadedFor(node, COUNTS, context);
  return found && finding(node, found.loading, 'count them', 'count', context.tree);
};

export const count: Rule = { ...fromSyntax(matchCount), worksInTemplates: true, supersedes: overlap };

const matchExists: Matcher = (node, context) => {
  const found = loadedFor(node, TESTS, context);
  if (!found) return;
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
  // With `includes`, `sum` joins, and may add a row several times.
  if (!loading?.model.columns.includes(column!) || loading.has('preloads')) return;
  // SQL applies a limit to the sum and not to its rows, and rounds floats in its own way.
  const isExact = loading.model.numbers.includes(column!) && !loading.has('limited');
  const call = isExact ? `sum(:${column})` : `pluck(:${column}).sum`;
  if (!isExact && !(isDirect && (loading.isAlwaysOrdered || !loading.has('limited')))) return;
  const found = finding(node, loading, `add up \`${column}\``, call, context.tree);
  const givesNil = isCall(node, FOLDS) && !(argumentsOf(node)[0] instanceof prism.IntegerNode);
  return { ...found, conditions: [loading.condition, givesNil && '0 will do where there are no rows'] };
};

export const sum: Rule = { ...fromSyntax(matchSum), worksInTemplates: true, supersedes: overlap };
