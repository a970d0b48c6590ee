import type { Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { isComplete } from '../../model/profile/model';
import type { Charge } from '../../model/profile/vocabulary';
import { linesOf } from '../../model/query/lines';
import { zerosLike } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import type { LineMap } from '../../model/source/follow';
import type { Annotation } from '../../protocol/annotations';
import { changeText } from '../compare/change';
import { deltaOf, type Comparison } from '../compare/comparison';
import { isNotableChange } from '../compare/noise';
import { boundOf } from '../wording/peaks';
import { isNotable, qualified } from '../wording/phrases';
import { glance, heatAtGlance } from './glance';

export interface AnnotationOptions {
  metric: Field;
  charge: Charge;
  thresholdPercent: number;
  comparison?: Comparison;
}

export interface AnnotatedLine extends Annotation {
  /** Absent on a stale line. */
  figures?: Figures;
}

export const STALE_TEXT = 'stale: changed since the run';

/** What to show beside each line of a file as it is now. */
export function annotate(view: ProfileView, file: number, lines: LineMap, options: AnnotationOptions): AnnotatedLine[] {
  const { metric, charge, comparison } = options;
  const { profile, totals } = view;
  const share = options.thresholdPercent / 100;
  const measured = new Map(linesOf(view, file, charge).map(({ line, figures }) => [line, figures]));
  const [baseline, compared] = [comparison?.baselineLines(file, charge), comparison?.laterLines(file, charge)];

  const changeAt = (line: number): Annotation['change'] => {
    if (!comparison) return undefined;
    const before = baseline?.get(line) ?? zerosLike(comparison.totals.before);
    const change = { before, after: compared?.get(line) ?? zerosLike(totals) };
    if (!isNotableChange(comparison, change, metric, share)) return undefined;
    const doubt = isComplete(comparison.before.profile) ? '' : ' (incomplete baseline)';
    const text = changeText(comparison, change, metric) + doubt;
    const direction = deltaOf(change, metric)! < 0 ? 'gain' : 'regression';
    if (direction !== comparison.options.offsets) return { text, direction };
    return { text: `${text} (${direction === 'gain' ? 'worse' : 'a gain'} overall)`, direction, isOffset: true };
  };

  const isBound = metric === 'peakBytes' && boundOf(view) !== undefined;
  const annotations: AnnotatedLine[] = [];
  for (const recorded of new Set([...measured.keys(), ...(baseline?.keys() ?? [])])) {
    const figures = measured.get(recorded) ?? zerosLike(totals);
    const [now, change] = [lines.follow(recorded), changeAt(recorded)];
    const isShown = change || (measured.has(recorded) && isNotable(profile, figures, totals, metric, share));
    if (!now || !isShown) continue;
    const text = qualified(
      profile,
      (isBound && figures.peakBytes ? '≥' : '') +
        glance(view, figures, metric) +
        (view.scope.calls === undefined ? '' : ' per call'),
      true,
    );
    annotations.push(
      now.stale
        ? { line: now.line - 1, text: STALE_TEXT, heat: 0, stale: true }
        : { line: now.line - 1, text, heat: heatAtGlance(view, figures, metric), stale: false, change, figures },
    );
  }
  return annotations.sort((a, b) => a.line - b.line);
}
