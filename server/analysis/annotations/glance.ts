import { formatShare } from '../../base/text/numbers';
import { unitOf, valueOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import type { ProfileView } from '../../model/query/view';
import type { Heat } from '../../protocol/annotations';
import { headlineFields, heatOf, phrase, shareOf } from '../wording/phrases';

/** From this share of its total, a figure makes its line hot whichever metric ranks the lines. */
export const DOMINANT_SHARE = 0.1;

const LEAST_COUNT = 100;
const LEAST_BYTES = 10_000;
const AMPLE_BYTES = 1_000_000;

/** Where almost nothing is retained, a few leftovers are a large share of that, and still noise. */
function isSubstantial({ totals }: ProfileView, figures: Figures, field: Field): boolean {
  const floorBytes = Math.min(Math.max((totals.bytes ?? 0) / 1000, LEAST_BYTES), AMPLE_BYTES);
  return (valueOf(figures, field) ?? 0) >= (unitOf(field) === 'bytes' ? floorBytes : LEAST_COUNT);
}

/** Whether a figure earns a place on the line. The hover has them all. */
function isTelling(view: ProfileView, figures: Figures, field: Field): boolean {
  const value = valueOf(figures, field) ?? 0;
  if (field === 'bytes' || field === 'objects') return value > 0;
  const isMuchOfLine = unitOf(field) === 'bytes' && value >= Math.max(LEAST_BYTES, (figures.bytes ?? 0) / 2);
  return isMuchOfLine || isSubstantial(view, figures, field);
}

/** Without the small figures that a headline would otherwise show. */
export function tellingFigures(view: ProfileView, figures: Figures, lead: Field): Figures {
  const noise = headlineFields(view.profile).filter((field) => field !== lead && !isTelling(view, figures, field));
  return { ...figures, ...Object.fromEntries(noise.map((field) => [field, 0])) };
}

/** The field that a line dominates more than it does `lead`, if there is one. */
export function dominatedField(view: ProfileView, figures: Figures, lead: Field): Field | undefined {
  const share = (field: Field) => shareOf(figures, view.totals, field) ?? 0;
  const [largest] = headlineFields(view.profile)
    .filter((field) => share(field) >= DOMINANT_SHARE && isSubstantial(view, figures, field))
    .sort((a, b) => share(b) - share(a));
  const leadHeat = heatOf(figures, view.totals, lead);
  return largest && leadHeat < 3 && heatOf(figures, view.totals, largest) > leadHeat ? largest : undefined;
}

export function heatAtGlance(view: ProfileView, figures: Figures, lead: Field): Heat {
  return heatOf(figures, view.totals, dominatedField(view, figures, lead) ?? lead);
}

/** The figures that matter, the weightiest first. One that outweighs `lead` says so with its share. */
export function glance(view: ProfileView, figures: Figures, lead: Field): string {
  const { profile, totals } = view;
  const dominated = dominatedField(view, figures, lead);
  const telling = tellingFigures(view, figures, lead);
  const fields = headlineFields(profile, lead).filter((field) => valueOf(telling, field));
  // Any other metric was chosen in order to be read.
  const first = lead === 'bytes' || lead === 'objects' ? [] : fields.filter((field) => field === lead);
  const shown = [...new Set([...first, ...(dominated ? [dominated] : []), ...fields])];
  return (shown.length > 0 ? shown : [lead])
    .map((field) => {
      const text = phrase(profile, field, valueOf(figures, field) ?? 0);
      return field === dominated ? `${text} (${formatShare(shareOf(figures, totals, field)!)})` : text;
    })
    .join(' · ');
}
