import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { callOn, callWith, isAny, isCall, isConditionalOnLine, isHeredoc, words } from '../ruby-shapes';
import { fromSyntax, insert, type Matcher, type Rule } from '../rule';
import { fateOf } from '../sharing';

const FREEZERS = words('freeze -@');
const INDEXERS = words('[] []=');

/** Whether a literal makes a new String each time it runs, and can take `.freeze`. */
function allocates(node: Node, tree: SyntaxTree): node is prism.StringNode {
  if (!(node instanceof prism.StringNode) || !node.openingLoc || node.isFrozen() || isHeredoc(node, tree)) return false;
  const parent = tree.parent(node);
  // Ruby already shares hash keys, `when` values and the parts of a longer literal.
  if (isAny(parent, prism.InterpolatedStringNode, prism.WhenNode, prism.InNode)) return false;
  if (parent instanceof prism.AssocNode && parent.key === node) return false;
  const taking = callWith(node, tree);
  if (isCall(taking, INDEXERS) && taking.arguments_?.arguments_[0] === node) return false;
  const inPattern = isAny(parent, prism.ArrayPatternNode, prism.AlternationPatternNode, prism.MatchPredicateNode);
  return !inPattern && !tree.ancestors(node).some(isPattern) && !isCall(callOn(node, tree), FREEZERS);
}

function isPattern(node: Node): boolean {
  return isAny(node, prism.HashPatternNode, prism.FindPatternNode, prism.CapturePatternNode, prism.MatchRequiredNode);
}

/** Whether `node` makes strings with no call beneath the line, as a literal does. */
function makesStrings(node: Node): boolean {
  return node instanceof prism.InterpolatedStringNode || ('binaryOperator' in node && node.binaryOperator === '+');
}

const matchFrozenString: Matcher = (node, { tree, evidence }) => {
  if (!allocates(node, tree)) return;
  const line = tree.lineAt(spanOf(node).start);
  const neighbours = tree.startingOn(line);
  const literals = neighbours.filter((it) => allocates(it, tree));
  const isAmbiguous = neighbours.some((it) => makesStrings(it) || isCall(it, words('+')));
  const shareable = literals.filter((literal) => {
    const fate = fateOf(literal, false, tree);
    // An empty string that is handed on is a buffer.
    if (fate === 'changed' || (fate === 'escapes' && literal.unescaped.value === '')) return false;
    return !(isAmbiguous && isConditionalOnLine(literal, tree));
  });
  // One finding for the line, since the profile cannot tell its literals apart.
  if (shareable[0] !== node) return;

  const isOne = shareable.length === 1;
  const escapes = shareable.some((literal) => fateOf(literal, false, tree) === 'escapes');
  return {
    span: { start: spanOf(node).start, end: spanOf(shareable.at(-1)!).end },
    sightings: evidence.madeOn([line]).filter(({ className }) => className === 'String'),
    isShared: isAmbiguous || shareable.length < literals.length,
    problem: `${isOne ? 'This literal makes' : 'These literals make'} a new string each time`,
    remedy: 'A frozen literal is made once. `# frozen_string_literal: true` freezes all those of a file.',
    conditions: [escapes && `nothing changes the ${isOne ? 'string' : 'strings'} later`],
    fix: {
      title: isOne ? 'Freeze the literal' : 'Freeze the literals',
      edits: shareable.map((literal) => insert(spanOf(literal).end, '.freeze')),
    },
  };
};

export const frozenString: Rule = fromSyntax(matchFrozenString);
