import { NONE } from '../../model/profile/model';
import { aggregate } from '../../model/query/aggregate';
import { RANK } from '../../model/query/charge';
import { groupFrames } from '../../model/query/keys';
import type { ProfileView } from '../../model/query/view';
import { HotInTests } from './hot-in-tests';
import { hotTest } from './threshold';

/** The charge `total`, but only of own lines and in two figures, which takes a fraction of the time. */
function hotLinesByFile(view: ProfileView, thresholdPercent: number): Map<number, number[]> {
  const { profile, ranks } = view;
  const { objects, bytes } = profile.rows.figures;
  const lean = view.narrowed({ ...profile, rows: { ...profile.rows, figures: { objects, bytes } } }, view.scope);
  const { groupOf: lineOf, count, sampleFrames } = groupFrames(view, ['line']);
  const groupOf = lineOf.map((group, at) => (at > 0 && ranks[at - 1] === RANK.own ? group : NONE));
  const { frameGroup, tally } = aggregate(lean, { charge: 'total', frames: { groupOf, count } });
  // A line of a few objects may be most of one unit. A suite has thousands of such lines, and says which are.
  const tests = HotInTests.of(view);
  const isHot = hotTest(view.totals, profile.units?.length && !tests ? 0 : thresholdPercent);
  const byFile = new Map<number, number[]>();
  frameGroup.forEach((group, cell) => {
    const { file, line } = profile.frames[sampleFrames[group]!]!;
    const counts = isHot(tally.figuresAt(cell)) || tests?.hasLineOf(sampleFrames[group]!);
    if (line > 0 && counts && !byFile.get(file)?.push(line)) byFile.set(file, [line]);
  });
  return byFile;
}

/** The recorded lines of an own file on which any rule could find a hot cost. */
export function hotLinesOf(view: ProfileView, file: number, thresholdPercent: number): number[] {
  return view.memo(`hot lines ${thresholdPercent}`, () => hotLinesByFile(view, thresholdPercent)).get(file) ?? [];
}
