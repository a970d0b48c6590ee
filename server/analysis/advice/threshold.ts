import type { Figures } from '../../model/profile/metrics';

export interface Cost {
  objects: number;
  bytes: number;
}

export const DEFAULT_THRESHOLD_PERCENT = 0.5;

/** A suite has thousands of small tests, so what is small in the run must be much of one test. */
export const LEAST_PERCENT_OF_TEST = 10;

/** Below both of these a rewrite is not worth the reader's time, however small the run. */
const FLOOR = { objects: 1000, bytes: 500_000 };

/** Whether a cost reaches `thresholdPercent` of the objects or of the bytes of `totals`. */
export function hotTest(totals: Figures, thresholdPercent: number): (cost: Figures) => boolean {
  const least = (metric: keyof typeof FLOOR) =>
    Math.max(FLOOR[metric], ((totals[metric] ?? 0) * thresholdPercent) / 100);
  return ({ objects = 0, bytes = 0 }) => objects >= least('objects') || bytes >= least('bytes');
}
