// The one rule for telling a change from noise. GC timing, Ruby's own caches and sampling all move the figures a little.
import { isAdditive, unitOf, valueOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import type { Query } from '../../model/query/query';
import { weightField } from '../wording/phrases';
import { deltaOf, type Change, type ChangeRow, type Comparison } from './comparison';

/** `same`: within the noise, or not measured in both runs. */
export type Direction = 'gain' | 'same' | 'regression';

/**
 * No change is smaller than this. Ruby goes on filling its own caches over a unit's first few calls, by about as much a
 * call as the floor for a whole run or call. A part of one, such as a line or a class, gets less of that.
 */
export const NOISE_FLOORS = {
  whole: { count: 300, bytes: 20_000, generations: 0 },
  part: { count: 30, bytes: 2000, generations: 0 },
};

/** Of the baseline's figure. A smaller share does for a total whose change is traced to lines that changed. */
const NOISE_SHARES = { exact: 0.01, estimate: 0.1, traced: 0.001 };

type Extent = keyof typeof NOISE_FLOORS;

function directionBeyond(delta: number, noise: number): Direction {
  return Math.abs(delta) <= noise ? 'same' : delta < 0 ? 'gain' : 'regression';
}

function noiseIn({ before }: Change, field: Field, extent: Extent, share: number): number {
  return Math.max(NOISE_FLOORS[extent][unitOf(field)], share * (valueOf(before, field) ?? 0));
}

/** A change counts if it passes both the floor and the share. */
export function directionOf(comparison: Comparison, change: Change, field: Field, extent: Extent = 'part'): Direction {
  const share = comparison.isEstimate ? NOISE_SHARES.estimate : NOISE_SHARES.exact;
  return directionBeyond(deltaOf(change, field) ?? 0, noiseIn(change, field, extent, share));
}

/** Whether a line changed, and makes up at least `leastShare` of one run's total. */
export function isNotableChange(comparison: Comparison, change: Change, field: Field, leastShare: number): boolean {
  const weightOf = (figures: Figures) => valueOf(figures, weightField(field)) ?? 0;
  const isLarge = (side: keyof Change) =>
    weightOf(change[side]) > 0 && weightOf(change[side]) >= leastShare * weightOf(comparison.totals[side]);
  return directionOf(comparison, change, field) !== 'same' && (isLarge('before') || isLarge('after'));
}

/** The conditions that a total was added up under. */
type Filter = Pick<Query, 'charge' | 'where'>;

const ALL: Filter = { charge: 'own' };

/** The largest change first. */
export function changedLines(comparison: Comparison, field: Field, { charge, where }: Filter = ALL): ChangeRow[] {
  const rows = comparison.rows({ by: ['line'], charge, where }, field);
  return rows.filter((row) => directionOf(comparison, row, field) !== 'same');
}

/**
 * For the total of a run, or of what passes a filter. One line can halve and still be under 1% of a large run, so a
 * total also counts as changed where its changed lines add up to a change in the same direction.
 */
export function totalDirection(
  comparison: Comparison,
  field: Field,
  total = comparison.totals,
  filter = ALL,
): Direction {
  const outright = directionOf(comparison, total, field, 'whole');
  // Sampled lines differ by chance, and under the charge `total` lines overlap.
  const addsUp = isAdditive(field) && !comparison.isEstimate && filter.charge !== 'total';
  if (outright !== 'same' || !addsUp) return outright;

  const noise = noiseIn(total, field, 'whole', NOISE_SHARES.traced);
  const direction = directionBeyond(deltaOf(total, field) ?? 0, noise);
  if (direction === 'same') return direction;
  const traced = changedLines(comparison, field, filter).reduce((sum, row) => sum + deltaOf(row, field)!, 0);
  return directionBeyond(traced, noise) === direction ? direction : 'same';
}
