import { formatBytes } from '../../base/text/numbers';
import { isOnlyBound, peakOfRun, peakOfUnit, type Peak } from '../../model/query/peaks';
import { soleUnit } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';

/** Such as `103 MB`, or a bound where that is all that is known. */
export function peakText(peak: Peak | undefined): string {
  if (!peak) return '–';
  if (peak.bytes === 0) return `≤${formatBytes(peak.ceilingBytes)}`;
  return (isOnlyBound(peak) ? '≥' : '') + formatBytes(peak.bytes);
}

/** For a table with these cells of `peakText`. It has no note if none is a bound. */
export function boundNotes(cells: string[]): string[] {
  return cells.some((cell) => /^[≥≤]/.test(cell)) ? ['A peak with ≥ or ≤ is only a bound.'] : [];
}

/** The peak that a view's `peakBytes` are parts of, if that is only a bound. */
export function boundOf(view: ProfileView): Peak | undefined {
  const unit = soleUnit(view);
  const peak = unit === undefined ? peakOfRun(view.profile) : peakOfUnit(view.profile, { unit });
  return peak && isOnlyBound(peak) ? peak : undefined;
}

/** What must be said beside a view's `peakBytes`. */
export function peakNotes(view: ProfileView): string[] {
  const peak = boundOf(view);
  if (!peak) return [];
  const most = formatBytes(peak.ceilingBytes);
  return peak.bytes === 0
    ? [`No call held enough for long enough to be surveyed, so no line has a peak. It was at most ${most}.`]
    : [
        `The peak is a lower bound: ${formatBytes(peak.bytes)} was seen and ${most} is possible, since the heap is not surveyed at every moment.`,
      ];
}
