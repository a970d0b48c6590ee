import type { Charge } from '../../model/profile/vocabulary';
import type { Budget, Limit } from './budgets';
import type { Verdict } from './verdict';

export const MOST_CULPRITS = 5;

/** One limit, held against the profile or against a call of one unit. */
export interface LimitResult {
  budget: Budget;
  limit: Limit;
  unit?: string;
  passed: boolean;
  value: number;
  baselineValue?: number;
  /** The largest value that passes. */
  allowed: number;
  /** The figure, or its change. */
  text: string;
  /** For a failure: the lines that cost the most, or grew the most. */
  culprits: [amount: string, line: string][];
  matchesNothing: boolean;
}

export interface CheckOptions {
  charge: Charge;
  /** Against the baseline, if there is one. */
  verdict?: Verdict;
  allowIncomplete?: boolean;
}

export function allowedAfter(baselineValue: number, { amount, isPercent, leeway = 0 }: Limit): number {
  return baselineValue + Math.max(isPercent ? (baselineValue * amount) / 100 : amount, leeway);
}
