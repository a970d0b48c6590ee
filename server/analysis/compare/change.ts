import { formatShare } from '../../base/text/numbers';
import { valueOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { formatAmount, weightField } from '../wording/phrases';
import { deltaOf, type Change, type Comparison } from './comparison';

/** Such as `−41 MB, −89%`, `+2 MB, new` or `no change`. */
export function changeText(comparison: Comparison, change: Change, field: Field): string | undefined {
  const delta = deltaOf(change, field);
  if (delta === undefined) return undefined;
  if (delta === 0) return 'no change';
  const sign = delta < 0 ? '−' : '+';
  const from = valueOf(change.before, field)!;
  const share = from === 0 ? 'new' : (sign + formatShare(Math.abs(delta) / from)).replace(/^.</, '<');
  return `${comparison.isEstimate ? '~' : ''}${sign}${formatAmount(field, Math.abs(delta))}, ${share}`;
}

/**
 * Whether a change stands out from the noise, since GC timing and sampling both move the figures a little, and is in
 * something that makes up at least `leastShare` of one run's total.
 */
export function isSignificant(comparison: Comparison, change: Change, field: Field, leastShare: number): boolean {
  const noise = comparison.isEstimate ? 0.1 : 0.01;
  const weightOf = (figures: Figures) => valueOf(figures, weightField(field)) ?? 0;
  const isLarge = (side: keyof Change) =>
    weightOf(change[side]) > 0 && weightOf(change[side]) >= leastShare * weightOf(comparison.totals[side]);
  const isChanged = Math.abs(deltaOf(change, field) ?? 0) > noise * (valueOf(change.before, field) ?? 0);
  return isChanged && (isLarge('before') || isLarge('after'));
}
