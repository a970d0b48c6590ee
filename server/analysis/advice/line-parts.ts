// A profile counts what a line made by itself as one sum for each class. This works out a literal's part of that.
import * as prism from '@ruby/prism/src/nodes.js';
import type { Node } from '@ruby/prism/src/nodes.js';
import { contains, type SyntaxTree } from '../../model/source/syntax-tree';
import type { Evidence, Sighting } from './evidence';
import { isAny, isCall, isConditionalOnLine, words } from './ruby-shapes';

/** Ruby may run these without a frame. */
const FRAMELESS = words('+ succ to_s');
const REPEATERS = [prism.BlockNode, prism.LambdaNode, prism.DefNode, prism.WhileNode, prism.UntilNode, prism.ForNode];
/** The least that an object takes. */
const SLOT_BYTES = 40;

export const MIXED_WITH_OTHERS = "the profile cannot tell the literal's objects from the line's others";

/** The most strings that something other than a plain literal makes with no call beneath the line. */
export function stringsMadeBy(node: Node): number {
  if (isAny(node, prism.InterpolatedStringNode, prism.InterpolatedSymbolNode, prism.InterpolatedRegularExpressionNode))
    return 1 + node.parts.filter((part) => !(part instanceof prism.StringNode)).length;
  const isOperation = isCall(node, FRAMELESS) || ('binaryOperator' in node && node.binaryOperator === '+');
  return Number(isOperation || isAny(node, prism.NumberedReferenceReadNode, prism.BackReferenceReadNode));
}

/** Whether a literal runs at least once each time that any of its rivals on the line does. */
export function runsAsOften(literal: Node, rivals: Node[], tree: SyntaxTree): boolean {
  const repeaters = rivals.map((rival) => tree.ancestors(rival).find((it) => isAny(it, ...REPEATERS)));
  return !isConditionalOnLine(literal, tree) && repeaters.every((it) => !it || contains(it, literal));
}

/** The least that a share of the objects costs. The others may be of any size, so the line's bytes say nothing. */
export function leastPart(sightings: Sighting[], share: number, evidence: Evidence): Sighting[] {
  return sightings.map((sighting) => {
    const objects = Math.floor(evidence.cost([sighting]).objects * share);
    return { ...sighting, part: { objects, bytes: objects * SLOT_BYTES } };
  });
}
