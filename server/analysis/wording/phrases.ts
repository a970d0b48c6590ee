import { formatBytes, formatCount, formatShare } from '../../base/text/numbers';
import { FIELDS, fieldsOf, isAdditive, unitOf, valueOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import type { Profile, RunInfo, Warning } from '../../model/profile/model';
import { hasFailed } from '../../model/profile/outcome';
import type { Heat } from '../../protocol/annotations';
import { failureNotice } from './failure';

const HEAT_FROM_SHARE = [0.01, 0.05, 0.1, 0.25];

/** A value without its noun, such as `46.2 MB` or `412k`. */
export function formatAmount(field: Field, value: number): string {
  const unit = unitOf(field);
  if (unit === 'generations' && value > 0 && value < 0.05) return '<0.1 GCs';
  if (unit === 'generations') return `${Number(value.toFixed(1))} GCs`.replace(/^1 GCs/, '1 GC');
  return unit === 'bytes' ? formatBytes(value) : formatCount(value);
}

/** As formatAmount, with `~` before an estimate, and a dash for what was not measured. */
export function formatValue({ run }: Profile, field: Field, value: number | undefined): string {
  if (value === undefined) return '–';
  return (run.precision === 'estimate' ? '~' : '') + formatAmount(field, value);
}

/** Such as `412k objects` or `1.2 MB retained`. */
export function phrase(profile: Profile, field: Field, value: number): string {
  const { suffix } = FIELDS[field];
  const noun = value === 1 && unitOf(field) === 'count' ? suffix.replace(/s\b/, '') : suffix;
  return `${formatValue(profile, field, value)} ${noun}`.trim();
}

/** The fields worth a glance, `lead` first. */
export function headlineFields(profile: Profile, lead?: Field): Field[] {
  const measured = fieldsOf(profile);
  const retained = measured.includes('retainedBytes') ? 'retainedBytes' : 'retainedObjects';
  const usual: Field[] = ['bytes', 'objects', retained, 'mallocBytes', 'mallocLiveBytes'];
  return [...new Set(lead ? [lead, ...usual] : usual)].filter((field) => measured.includes(field));
}

/** Such as `46.2 MB · 412k objects · 1.2 MB retained`, with `lead` first. Zeros are left out. */
export function headline(profile: Profile, figures: Figures, lead?: Field, most = Infinity): string {
  const fields = headlineFields(profile, lead);
  const nonzero = fields.filter((field) => valueOf(figures, field));
  return (nonzero.length > 0 ? nonzero.slice(0, most) : fields.slice(0, 1))
    .map((field) => phrase(profile, field, valueOf(figures, field) ?? 0))
    .join(' · ');
}

/** As a headline, with the share of the total after the leading figure: `46.2 MB (38%) · 412k objects`. */
export function headlineWithShare(
  profile: Profile,
  figures: Figures,
  totals: Figures,
  lead: Field,
  most?: number,
): string {
  const [text, share] = [headline(profile, figures, lead, most), shareOf(figures, totals, lead)];
  return share ? text.replace(/ · |$/, (rest) => ` (${formatShare(share)})${rest}`) : text;
}

/** What must be said beside any figure of this profile. `ofPlace` is for a figure that stands on a line. */
export function qualifiers(profile: Profile, ofPlace = false): string[] {
  const { precision, granularity } = profile.run;
  const scope = ofPlace && granularity === 'function' ? 'for the function' : '';
  const kind = `${precision === 'estimate' ? 'estimate' : ''} ${scope}`.trim();
  const gaps = profile.warnings.filter(({ incomplete }) => incomplete);
  const doubt = gaps.every(({ code }) => code === 'still-running') ? 'so far' : 'incomplete';
  return [kind, gaps.length > 0 ? doubt : hasFailed(profile) ? 'partial' : ''].filter(Boolean);
}

/** The text with its qualifiers, such as `~4 MB (estimate for the function)`. */
export function qualified(profile: Profile, text: string, ofPlace = false): string {
  const words = qualifiers(profile, ofPlace);
  return words.length > 0 ? `${text} (${words.join(', ')})` : text;
}

export function warningText({ incomplete, message }: Warning): string {
  return `${incomplete ? 'Incomplete' : 'Note'}: ${message}`;
}

/** The standard error is √(interval / figure), and 19 estimates in 20 lie within 1.96 of them. */
function errorBound({ samplingIntervalBytes }: RunInfo): string {
  if (!samplingIntervalBytes) return '';
  const leastBytes = Number((samplingIntervalBytes * (1.96 / 0.1) ** 2).toPrecision(2));
  return `From ${formatBytes(leastBytes)} up, 19 in 20 are within 10%; smaller ones are rougher.`;
}

/** V8 samples either what is allocated or what stays alive. */
function otherMetric({ run, rows }: Profile): string {
  if (run.runtime !== 'node' || run.producer !== 'heapline') return '';
  return rows.figures.bytes
    ? 'For the bytes that stay alive, record with --retained, or "retained": true in launch.json.'
    : 'For all the bytes allocated, record without the retained option.';
}

/** The footnotes, after the run's failure if it failed: for a view that has no place for that above its figures. */
export function caveats(profile: Profile): string[] {
  const failure = failureNotice(profile.run);
  return [...(failure ? [failure] : []), ...footnotes(profile)];
}

/** The sentences that go under a profile's figures: how they were got, if not by counting, and each warning. */
export function footnotes(profile: Profile): string[] {
  const { run, warnings } = profile;
  const sampled = run.precision === 'estimate' ? 'Figures are estimates, scaled up from samples.' : '';
  const scope = run.granularity === 'function' ? 'Each is for a whole function, and stands on its first line.' : '';
  return [`${sampled} ${scope}`.trim(), errorBound(run), otherMetric(profile), ...warnings.map(warningText)].filter(
    Boolean,
  );
}

/** The field by which to judge a line's weight: for an age, that of the objects or blocks which it describes. */
export function weightField(field: Field): Field {
  if (isAdditive(field)) return field;
  return field.startsWith('malloc') ? 'mallocCalls' : 'objects';
}

/** From 0 to 1; undefined where the field does not add up or the total is zero. */
export function shareOf(figures: Figures, totals: Figures, field: Field): number | undefined {
  const total = isAdditive(field) && valueOf(totals, field);
  return total ? (valueOf(figures, field) ?? 0) / total : undefined;
}

/** By the share of the total; for an age, by how near it comes to the oldest. */
export function heatOf(figures: Figures, totals: Figures, field: Field): Heat {
  const oldest = totals[field.startsWith('malloc') ? 'mallocLifespanMax' : 'ageMax'];
  const share = isAdditive(field)
    ? shareOf(figures, totals, field)
    : oldest && (valueOf(figures, field) ?? 0) / oldest / 3;
  return HEAT_FROM_SHARE.filter((from) => (share ?? 0) >= from).length as Heat;
}

/** Whether any figure that a headline would show reaches this share of its total. */
export function isNotable(profile: Profile, figures: Figures, totals: Figures, lead: Field, share: number): boolean {
  return headlineFields(profile, weightField(lead)).some((field) => {
    const value = valueOf(figures, field) ?? 0;
    // Where almost nothing is retained, one leftover object is a large share of it, and still noise.
    const floor = field === lead || share === 0 ? 0 : unitOf(field) === 'bytes' ? 10_000 : 100;
    return value > floor && value >= share * (valueOf(totals, field) ?? 0);
  });
}
