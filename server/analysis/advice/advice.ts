// Advice as plain data. `wording.ts` makes text of it.
import type { Profile } from '../../model/profile/model';
import type { Position } from '../../model/source/parse';
import type { Cost } from './threshold';
import type { Cause, Held, PaidAt, Phrase, RepeatedCalls, RepeatedQueries } from './rule';
import type { RuleId } from './rules';

export interface Range {
  start: Position;
  end: Position;
}

export interface Fix {
  title: string;
  edits: { range: Range; newText: string }[];
}

/** Its objects and bytes are those of the whole run. */
export interface Advice extends Cost {
  rule: RuleId;
  range: Range;
  /** What is wasteful, without a full stop. */
  problem: string;
  remedy: Phrase;
  /** Each completes "Only if ...". Empty where the rewrite keeps behaviour whatever the rest of the program does. */
  conditions: string[];
  /** The unit that pays most of the cost, and what one of its warm calls pays. */
  perCall?: Cost & { unit: string };
  /** From 0 to 1, of that unit or else of the run, in the metric where it is larger. */
  share: { metric: keyof Cost; fraction: number };
  /** Set where the profile gives only a bound of what the fix saves. */
  bound?: 'upper' | 'lower';
  queries?: RepeatedQueries;
  repeats?: RepeatedCalls;
  cause?: Cause;
  /** By row of the view that it was made from, what the fix saves. Empty where that is only memory that is held. */
  saves: Map<number, Cost>;
  paidAt?: PaidAt;
  /** The memory that the code holds, where that is the cost. */
  held?: Held;
  fix?: Fix;
  /** Set where there is no fix. It completes "There is no quick fix, as". */
  whyNoFix?: string;
  /** As for its rule. */
  lowersOnlyPeak?: boolean;
}

/** Why there is no advice where one might expect some. It has no rule and no range where it is about a whole file. */
export interface WithheldAdvice {
  rule?: RuleId;
  range?: Range;
  /** Completes "No advice, as". */
  reason: string;
}

export interface FileAdvice {
  advice: Advice[];
  withheld: WithheldAdvice[];
}

/** For ranking. A byte that is held matters more than one of garbage. */
export const HELD_FACTOR = 10;

export const worthOf = ({ bytes, held }: Advice) => Math.max(bytes, HELD_FACTOR * (held?.bytes ?? 0));

/** Rules need each allocation's line, class and size, which imported and Node.js profiles lack. */
export function supportsAdvice({ run, rows }: Profile): boolean {
  return run.runtime === 'ruby' && run.granularity === 'line' && !!rows.figures.objects && !!rows.figures.bytes;
}
