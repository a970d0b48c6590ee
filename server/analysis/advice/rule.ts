import type { Node } from '@ruby/prism/src/nodes.js';
import type { ProfileView } from '../../model/query/view';
import { spanOf, type Part, type Span, type SyntaxTree } from '../../model/source/syntax-tree';
import type { Evidence, Sighting } from './evidence';
import { hotLinesOf } from './hot-lines';

export interface Edit extends Span {
  text: string;
}

/** 1-based, as recorded. */
export interface RecordedLine {
  file: string;
  line: number;
}

/**
 * Plain text with code between backticks, whole or in parts. `{ here: 'relation' }` stands for the code that the advice
 * is on, which is "this relation" there and "the relation at books.rb:3" from anywhere else.
 */
export type Phrase = string | (string | { here: string })[];

/**
 * What a rule found at one place. A rule withholds its advice where the code shows that the rewrite would change behaviour,
 * gives `conditions` where that depends on what it cannot see, and gives no `fix` where no edit can be written for it.
 */
export interface Finding {
  /** What to underline; a 1-based line where the syntax gives nothing better. */
  span: Span | { line: number };
  /** The allocations at stake. The finding is dropped unless they are hot. */
  sightings: Sighting[];
  /** True where `sightings` are an upper bound: other code on the line adds to them, or the fix saves an unknown part. */
  isShared?: boolean;
  /** True where `sightings` are only the part of the cost that is certain. */
  isLowerBound?: boolean;
  /** What is wasteful, without a full stop: the measured cost follows it. */
  problem: string;
  /** A whole sentence. */
  remedy: Phrase;
  /** Each completes "Only if ...". Those that are not strings do not apply. */
  conditions?: (string | false | undefined)[];
  fix?: { title: string; edits: Edit[] };
  /** Completes "There is no quick fix, as". It may be left out where the reason is a comment within `span`. */
  whyNoFix?: string;
  queries?: RepeatedQueries;
  repeats?: RepeatedCalls;
  cause?: Cause;
  paidAt?: PaidAt;
  /** Where the cost is memory that is held, and not what is allocated. Such a finding is always large enough. */
  held?: Held;
}

/** Findings with the same key have one cause, and are one entry in a list of what to do. */
export interface Cause {
  key: string;
  /** Mending another of them ends this one too. */
  isConsequence?: boolean;
}

export interface Held {
  field: 'peakBytes' | 'retainedBytes';
  bytes: number;
  unit?: string;
  /** What each warm call of the unit adds. */
  bytesPerCall?: number;
}

/** Code that has a rule's shape, and for which its rewrite would be wrong or has no known gain. */
export interface Withheld extends Pick<Finding, 'span' | 'sightings'> {
  /** Completes "No advice, as". */
  reason: string;
}

export interface RepeatedQueries {
  /** In a call of the advice's unit, or else in the run. */
  times: number;
  /** How many of those the query cache answered, if it is known to have answered any. */
  cached?: number;
  /** The lines that ran them. */
  from: RecordedLine[];
}

/** Of a method, in a call of the advice's unit, or else in the run. */
export interface RepeatedCalls {
  calls: number;
  distinct: number;
}

/** The lines that pay a cost whose remedy may belong on another line. An editor shows the advice on these too. */
export interface PaidAt {
  lines: RecordedLine[];
  /** The sentence on the link that leads from one of them to the advice. */
  link: string;
}

export interface RuleContext {
  tree: SyntaxTree;
  evidence: Evidence;
  /** The nodes that touch a hot line. */
  hotNodes: Node[];
}

/** A rule starts from the syntax of hot lines, through `fromSyntax`, or from anything else that a profile holds. */
export interface Rule {
  /** Whether the profile gives the rule a reason to read a file. A file that concerns no rule is not parsed. */
  concerns(view: ProfileView, file: number, thresholdPercent: number): boolean;
  find(context: RuleContext): (Finding | Withheld)[];
  /** The files in which a finding may stand that is `paidAt` a line of this one. */
  filesAdvisingOn?(view: ProfileView, file: number): number[];
  /** Leave it out if the fix adds statements or comments, for which a template has no place. */
  worksInTemplates?: boolean;
  /** Whether a finding of this rule makes pointless the `other`, which is of `rule`: the same or a later one. */
  supersedes?(own: Span, other: Span, rule: Rule): boolean;
  /** The fix allocates as much as before, so only a peak that is large enough to be measured shows its gain. */
  lowersOnlyPeak?: boolean;
}

export type Matcher = (node: Node, context: RuleContext) => Finding | Withheld | undefined;

/** A rule that looks at each node on a hot line. */
export function fromSyntax(match: Matcher): Rule {
  return {
    concerns: (view, file, thresholdPercent) => hotLinesOf(view, file, thresholdPercent).length > 0,
    find: (context) => context.hotNodes.flatMap((node) => match(node, context) ?? []),
  };
}

export function overlap(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

export function replace(part: Part, text: string): Edit {
  return { ...spanOf(part), text };
}

export function insert(offset: number, text: string): Edit {
  return { start: offset, end: offset, text };
}
