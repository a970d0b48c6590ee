import { formatShare } from '../../base/text/numbers';
import { valueOf, type Field } from '../../model/profile/fields';
import { formatAmount } from '../wording/phrases';
import { deltaOf, type Change, type Comparison } from './comparison';

/** Such as `−89%`, `<0.1%`, or `new` for what was 0. */
export function changeShare(from: number, delta: number): string {
  return from === 0 ? 'new' : ((delta < 0 ? '−' : '+') + formatShare(Math.abs(delta) / from)).replace(/^.</, '<');
}

/** The amount and the share, such as `−41 MB` and `−89%`, or `+2 MB` and `new`. No change has no share. */
export function changeParts(comparison: Comparison, change: Change, field: Field): string[] | undefined {
  const delta = deltaOf(change, field);
  if (delta === undefined) return undefined;
  if (delta === 0) return ['no change'];
  const sign = delta < 0 ? '−' : '+';
  const share = changeShare(valueOf(change.before, field)!, delta);
  return [`${comparison.isEstimate ? '~' : ''}${sign}${formatAmount(field, Math.abs(delta))}`, share];
}

/** Such as `−41 MB, −89%`, `+2 MB, new` or `no change`. */
export function changeText(comparison: Comparison, change: Change, field: Field): string | undefined {
  return changeParts(comparison, change, field)?.join(', ');
}
