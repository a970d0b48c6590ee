import { formatShare } from '../../base/text/numbers';
import { leadingField } from '../../model/profile/fields';
import { LOADING, phaseOf, within } from '../../model/query/scope';
import { isEmpty } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { headline, shareOf } from './phrases';

/**
 * Such as `82 MB · 900k objects (91% of the run)`, for a view that leaves loading out. Undefined for any other, and
 * where nothing was loaded.
 */
export function loadingLeftOut(view: ProfileView): string | undefined {
  const { whole, scope } = view;
  if (phaseOf(view) !== 'work') return undefined;
  const { totals, profile } = within(whole, [...scope.where.filter(({ key }) => key === 'unit'), LOADING]);
  if (isEmpty(totals)) return undefined;
  const share = shareOf(totals, whole.totals, leadingField(profile)) ?? 0;
  return `${headline(profile, totals, undefined, 2)} (${formatShare(share)} of the run)`;
}
