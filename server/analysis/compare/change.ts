import { formatShare } from '../../base/text/numbers';
import { valueOf, type Field } from '../../model/profile/fields';
import { formatAmount } from '../wording/phrases';
import { deltaOf, type Change, type Comparison } from './comparison';

/** The amount and the share, such as `−41 MB` and `−89%`, or `+2 MB` and `new`. No change has no share. */
export function changeParts(comparison: Comparison, change: Change, field: Field): string[] | undefined {
  const delta = deltaOf(change, field);
  if (delta === undefined) return undefined;
  if (delta === 0) return ['no change'];
  const sign = delta < 0 ? '−' : '+';
  const from = valueOf(change.before, field)!;
  const share = from === 0 ? 'new' : (sign + formatShare(Math.abs(delta) / from)).replace(/^.</, '<');
  return [`${comparison.isEstimate ? '~' : ''}${sign}${formatAmount(field, Math.abs(delta))}`, share];
}

/** Such as `−41 MB, −89%`, `+2 MB, new` or `no change`. */
export function changeText(comparison: Comparison, change: Change, field: Field): string | undefined {
  return changeParts(comparison, change, field)?.join(', ');
}
