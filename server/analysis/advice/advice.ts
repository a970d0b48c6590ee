// Advice as plain data. `wording.ts` makes text of it.
import type { Position } from '../../model/source/parse';
import type { Cost } from './evidence';
import type { PaidAt, Phrase, RepeatedQueries } from './rule';
import type { RuleId } from './rules';

export interface Range {
  start: Position;
  end: Position;
}

export interface Fix {
  title: string;
  edits: { range: Range; newText: string }[];
}

/** Why editing a file and saving it would change more than the edit. */
export type EditHazard = 'misread-characters' | 'lone-carriage-return';

/** Its objects and bytes are those of the whole run. */
export interface Advice extends Cost {
  rule: RuleId;
  range: Range;
  /** What is wasteful, without a full stop. */
  problem: string;
  remedy: Phrase;
  /** Each completes "Only if ...". Empty where the rewrite keeps behaviour whatever the rest of the program does. */
  conditions: string[];
  /** The unit that pays most of the cost, and what one of its calls pays. */
  perCall?: Cost & { unit: string };
  /** From 0 to 1, of that unit or else of the run, in the metric where it is larger. */
  share: { metric: keyof Cost; fraction: number };
  /** True where other code on the same line adds to the cost. */
  isUpperBound: boolean;
  queries?: RepeatedQueries;
  paidAt?: PaidAt;
  fix?: Fix;
  /** Why a fix that the rule wrote is not offered. */
  fixWithheld?: EditHazard;
  /** Whether the figures of a second run would show what the fix gains. */
  isMeasurable: boolean;
}
