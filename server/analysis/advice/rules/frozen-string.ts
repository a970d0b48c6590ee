import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { sum } from '../../../base/sum';
import { spanOf, type SyntaxTree } from '../../../model/source/syntax-tree';
import { MIXED_WITH_OTHERS, leastPart, runsAsOften, stringsMadeBy } from '../line-parts';
import { callOn, callWith, isAny, isCall, isHeredoc, words } from '../ruby-shapes';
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

const matchFrozenString: Matcher = (node, { tree, evidence }) => {
  if (!allocates(node, tree)) return;
  const line = tree.lineAt(spanOf(node).start);
  const neighbours = tree.startingOn(line);
  const literals = neighbours.filter((it) => allocates(it, tree));
  const shareable = literals.filter((literal) => {
    const fate = fateOf(literal, false, tree);
    // An empty string that is handed on is a buffer.
    return fate !== 'changed' && !(fate === 'escapes' && literal.unescaped.value === '');
  });
  // One finding for the line, since the profile cannot tell its literals apart.
  if (shareable[0] !== node) return;

  const span = { start: spanOf(node).start, end: spanOf(shareable.at(-1)!).end };
  const strings = evidence.madeOn([line]).filter(({ className }) => className === 'String');
  const rivals = [...literals.filter((it) => !shareable.includes(it)), ...neighbours.filter(stringsMadeBy)];
  const certain = shareable.filter((it) => runsAsOften(it, rivals, tree));
  if (rivals.length > 0 && certain.length === 0) return { span, sightings: strings, reason: MIXED_WITH_OTHERS };
  const share = certain.length / (literals.length + sum(neighbours.map(stringsMadeBy)));

  const isOne = shareable.length === 1;
  const escapes = shareable.some((literal) => fateOf(literal, false, tree) === 'escapes');
  return {
    span,
    sightings: rivals.length > 0 ? leastPart(strings, share, evidence) : strings,
    isLowerBound: rivals.length > 0,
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
