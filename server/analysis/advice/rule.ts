import type { Node } from '@ruby/prism/src/nodes.js';
import { spanOf, type Part, type Span, type SyntaxTree } from '../../model/source/syntax-tree';
import type { Evidence, Sighting } from './evidence';

export interface Edit extends Span {
  text: string;
}

/**
 * What a rule makes of one node. A rule stays silent where the code shows that the rewrite would change behaviour,
 * gives a `condition` where that depends on what it cannot see, and gives no `fix` where no edit can be written for it.
 */
export interface Finding {
  /** What to underline; a 1-based line where the syntax gives nothing better. */
  span: Span | { line: number };
  /** The allocations at stake. The finding is dropped unless they are hot. */
  sightings: Sighting[];
  /** True where other code on the same line adds to `sightings`, so that their cost is an upper bound. */
  isShared?: boolean;
  /** What is wasteful, without a full stop: the measured cost follows it. */
  problem: string;
  /** A whole sentence. */
  remedy: string;
  /** Completes "Only if ...". */
  condition?: string;
  fix?: { title: string; edits: Edit[] };
  queries?: RepeatedQueries;
}

export interface RepeatedQueries {
  /** In a call of the advice's unit, or else in the run. */
  times: number;
  /** The lines that ran them: 1-based, as recorded. */
  from: { file: string; line: number }[];
}

export interface RuleContext {
  tree: SyntaxTree;
  evidence: Evidence;
}

export type Rule = (node: Node, context: RuleContext) => Finding | undefined;

export function replace(part: Part, text: string): Edit {
  return { ...spanOf(part), text };
}

export function insert(offset: number, text: string): Edit {
  return { start: offset, end: offset, text };
}

/** Joins the conditions that apply. */
export function allOf(...conditions: (string | false | undefined)[]): string | undefined {
  return conditions.filter(Boolean).join(', and ') || undefined;
}
