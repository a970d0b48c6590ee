// How the time of a call changed, and how sure that is. Time varies from call to call, so it never decides a verdict.
import { formatMs, formatShare } from '../../base/text/numbers';
import type { Sides } from './like-for-like';

const LEAST_CALLS = 3;
/** Student's t for 95%, by degrees of freedom from 2 on. It is nearly 2 beyond these. */
const T_VALUES = [
  4.3, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23, 2.2, 2.18, 2.16, 2.14, 2.13, 2.12, 2.11, 2.1, 2.09,
];

/** Sums over some calls. */
export interface Timing {
  calls: number;
  ms: number;
  msSquares: number;
}

export interface TimeChange {
  beforeMs: number;
  afterMs: number;
  /** 19 times in 20, the true change of the mean lies within this of the one that was measured. */
  marginMs: number;
}

export function timingOf(timesMs: number[]): Timing {
  const total = (power: number) => timesMs.reduce((sum, ms) => sum + ms ** power, 0);
  return { calls: timesMs.length, ms: total(1), msSquares: total(2) };
}

/** The variance of the mean. */
const varianceOf = ({ calls, ms, msSquares }: Timing) => Math.max(msSquares - ms ** 2 / calls, 0) / (calls - 1) / calls;

/** Undefined where a side has too few calls to show their spread. */
export function timeChange({ before, after }: Sides<Timing>): TimeChange | undefined {
  const fewest = Math.min(before.calls, after.calls);
  if (fewest < LEAST_CALLS || before.ms === 0) return undefined;
  const marginMs = (T_VALUES[fewest - LEAST_CALLS] ?? 2.05) * Math.sqrt(varianceOf(before) + varianceOf(after));
  return { beforeMs: before.ms / before.calls, afterMs: after.ms / after.calls, marginMs };
}

/** Such as `41 ms → 30 ms, −27% ± 6%`, or `41 ms → 40 ms, within the noise of ±9%`. */
export function timeChangeText({ beforeMs, afterMs, marginMs }: TimeChange): string {
  const [deltaMs, margin] = [afterMs - beforeMs, formatShare(marginMs / beforeMs)];
  const change =
    Math.abs(deltaMs) > marginMs
      ? `${deltaMs < 0 ? '−' : '+'}${formatShare(Math.abs(deltaMs) / beforeMs)} ± ${margin}`
      : `within the noise of ±${margin}`;
  return `${formatMs(beforeMs)} → ${formatMs(afterMs)}, ${change}`;
}
