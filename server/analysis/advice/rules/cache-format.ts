import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { methodCallsAt } from '../../../model/query/method-calls';
import { methodName } from '../../../model/query/methods';
import { contains, descendants, spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import type { Evidence } from '../evidence';
import * as shapes from '../ruby-shapes';
import { argumentsOf, isAny, isCall, words } from '../ruby-shapes';
import { fromSyntax, overlap, insert, replace, type Finding, type Matcher, type Rule } from '../rule';
import { fateOf } from '../sharing';
import { frozenString } from './frozen-string';

const TIME_FORMATS = words('strftime iso8601 xmlschema rfc2822 rfc3339 httpdate to_fs to_formatted_s');
const TEXT_FORMATS = words('format sprintf l localize number_to_currency number_with_delimiter');
const CLOCKS = words('now current today');
const CONVERSIONS = words('utc getutc localtime getlocal to_date to_time in_time_zone zone + - * /');
const COUNTERS = words('times upto downto step');

function isFormatting(node: Node): node is prism.CallNode {
  if (!(node instanceof prism.CallNode) || !node.messageLoc) return false;
  const { name, receiver } = node;
  if (name === '%') return receiver instanceof prism.StringNode;
  // `Time.iso8601(text)` parses.
  if (TIME_FORMATS.has(name))
    return !!receiver && !(receiver instanceof prism.ConstantReadNode && /^(Time|Date)/.test(receiver.name));
  return TEXT_FORMATS.has(name) && !!node.arguments_ && (!receiver || receiver instanceof prism.ConstantReadNode);
}

/** Whether the result already goes into a cache, so that this runs once for each value. */
function isCached(call: Node, tree: SyntaxTree): boolean {
  return shapes.scopeChain(call, tree).some((outer) => {
    if (isAny(outer, prism.IndexOrWriteNode, prism.InstanceVariableOrWriteNode, prism.LocalVariableOrWriteNode))
      return true;
    if (!(outer instanceof prism.CallNode) || !outer.block || !contains(outer.block, call)) return false;
    return outer.name === 'fetch' || (outer.name === 'new' && !!outer.receiver && tree.text(outer.receiver) === 'Hash');
  });
}

function changesIn(read: prism.LocalVariableReadNode, loop: Node, tree: SyntaxTree): boolean {
  if (contains(loop, shapes.declarerOf(read, tree)) && loop !== tree.nodes[0]) return true;
  return shapes.usesOf(read, tree).some((use) => {
    const receiving = shapes.callOn(use, tree);
    return contains(loop, use) && (shapes.isLocalWrite(use) || (!!receiving && shapes.mutatesReceiver(receiving)));
  });
}

function isSameThroughout(call: prism.CallNode, loop: Node, tree: SyntaxTree): boolean {
  const assigned = descendants(loop).flatMap((it) => ('value' in it && 'name' in it ? [it.name] : []));
  return descendants(call).every((part) => {
    if (part instanceof prism.LocalVariableReadNode) return !changesIn(part, loop, tree);
    if (part instanceof prism.InstanceVariableReadNode) return !assigned.includes(part.name);
    // Any other call may give something new each time, as `queue.pop` and `next_id` do.
    if (part instanceof prism.CallNode) return part === call || CLOCKS.has(part.name) || CONVERSIONS.has(part.name);
    const varies = isAny(part, prism.ItLocalVariableReadNode, prism.YieldNode, prism.GlobalVariableReadNode);
    const isMatch = isAny(part, prism.NumberedReferenceReadNode, prism.BackReferenceReadNode);
    return !varies && !isMatch && !shapes.isHeredoc(part, tree);
  });
}

/** Whether a loop's counter goes into the text, so that no two results are alike. */
function usesCounter(call: Node, tree: SyntaxTree): boolean {
  if (descendants(call).some((part) => part !== call && isCall(part, words('% / divmod')))) return false;
  return descendants(call).some((part) => {
    if (!(part instanceof prism.LocalVariableReadNode)) return isCall(part, words('id'));
    const block = shapes.declarerOf(part, tree);
    const loop = tree.parent(block);
    if (!(block instanceof prism.BlockNode && loop instanceof prism.CallNode)) return false;
    if (loop.name.endsWith('with_index')) return block.locals[1] === part.name;
    const isRange = !!loop.receiver && descendants(loop.receiver)[2] instanceof prism.RangeNode;
    return (isCall(loop, COUNTERS) || isCall(loop.receiver, COUNTERS) || isRange) && block.locals[0] === part.name;
  });
}

function hoist(call: prism.CallNode, loop: Node, tree: SyntaxTree): Finding['fix'] {
  const chain = [loop, ...shapes.scopeChain(loop, tree)];
  const statement = chain.find((it) => tree.parent(it) instanceof prism.StatementsNode)!;
  const indent = tree.indentOf(statement);
  // In front of the loop the call would run even where a guard now keeps it from running.
  const exits = descendants(loop).filter((it) => isAny(it, prism.NextNode, prism.BreakNode, prism.ReturnNode));
  const isGuarded =
    shapes.isConditionalIn(call, statement, tree) || exits.some((it) => spanOf(it).end <= spanOf(call).start);
  const hasModifier = tree.ancestors(statement).some((it) => {
    return isAny(it, prism.IfNode, prism.UnlessNode, prism.WhileNode) && spanOf(it).start === spanOf(statement).start;
  });
  const method = tree.ancestors(statement)[1];
  const isEndless = method instanceof prism.DefNode && !!method.equalLoc;
  if (indent === undefined || isGuarded || hasModifier || isEndless) return undefined;
  const subject = [call.receiver, ...argumentsOf(call)].find((it) => it instanceof prism.LocalVariableReadNode);
  const name = tree.claimName(subject ? `${subject.name}_text` : 'formatted');
  return {
    title: 'Format once, before the loop',
    edits: [
      insert(spanOf(statement).start, `${name} = ${tree.text(call)}${tree.newline}${indent}`),
      replace(call, name),
    ],
  };
}

function isWorthCaching(node: Node, tree: SyntaxTree): boolean {
  return (
    isFormatting(node) && !isCached(node, tree) && fateOf(node, false, tree) !== 'changed' && !usesCounter(node, tree)
  );
}

/** Whether the formatter is an own method whose calls a deeper look has compared, so that nothing need be guessed. */
function isWatched(call: prism.CallNode, tree: SyntaxTree, evidence: Evidence): boolean {
  const { stacks, frames } = evidence.view.profile;
  const callees = evidence.nodesOn(tree.linesOf(call)).flatMap((node) => evidence.calleesOf(node));
  return callees
    .map((node) => stacks.frame[node]!)
    .some((frame) => methodName(frames[frame]!) === call.name && methodCallsAt(evidence.view, frame));
}

const matchCacheFormat: Matcher = (node, { tree, evidence }) => {
  if (!isFormatting(node) || !isWorthCaching(node, tree) || isWatched(node, tree, evidence)) return;
  const fate = fateOf(node, false, tree);
  const [loop] = shapes.loopsAround(node, tree);
  const unchanged = fate === 'escapes' && 'nothing changes the string later';
  // The profile cannot tell apart a line's calls of one method.
  const alike = tree.startingOn(tree.lineAt(spanOf(node).start)).filter((it) => isCall(it, words(node.name)));
  const common = {
    isShared: alike.length > 1,
    span: spanOf(node),
    sightings: evidence.beneath(tree.linesOf(node), [node.name]),
  };
  if (!loop || !isSameThroughout(node, loop, tree)) {
    if (alike.some((it) => spanOf(it).start < spanOf(node).start && isWorthCaching(it, tree))) return;
    return {
      ...common,
      // Only the values that repeat are saved.
      isShared: true,
      problem: `\`${node.name}\` formats each item afresh`,
      remedy: 'Keep the text by value, as in `labels[value] ||= …`, in a hash that lives as long as the batch.',
      conditions: ['the values repeat', unchanged],
      whyNoFix: 'you must choose where the hash lives',
    };
  }
  const readsClock = descendants(node).some((part) => isCall(part, CLOCKS));
  return {
    ...common,
    problem: `\`${node.name}\` formats the same value on every pass`,
    remedy: 'Format it once, before the loop.',
    conditions: [
      readsClock ? 'one time will do for the whole loop' : 'the value can be formatted even when the loop is empty',
      unchanged,
    ],
    fix: hoist(node, loop, tree),
    whyNoFix: 'the call cannot be moved to a line of its own above the loop',
  };
};

export const cacheFormat: Rule = {
  ...fromSyntax(matchCacheFormat),
  // The literal leaves the loop with the rest.
  supersedes: (own, other, rule) => rule === frozenString && overlap(own, other),
};
