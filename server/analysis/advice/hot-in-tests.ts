// What is small in a suite may be most of one test. A folded profile does not say what a construct cost in one test, but
// it says that of the construct's line.
import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';
import { groupFrames } from '../../model/query/keys';
import type { ProfileView } from '../../model/query/view';
import { hotTest, LEAST_PERCENT_OF_TEST, type Cost } from './threshold';

/** An own line in the test of which it is the largest share. */
interface Peak extends Cost {
  test: Cost;
}

const addTo = (cost: Cost, objects: number, bytes: number) => {
  cost.objects += objects;
  cost.bytes += bytes;
};

export class HotInTests {
  /** By the group of each line that is hot in some test. */
  private readonly lines = new Map<number, { all: Cost; peak: Peak }>();
  private readonly lineOf: Int32Array;

  /** Undefined unless the view has rows by test. */
  static of(view: ProfileView): HotInTests | undefined {
    return view.profile.rows.ofTests && view.memo('hot in tests', () => new HotInTests(view));
  }

  private constructor(view: ProfileView) {
    const rows = view.profile.rows.ofTests!;
    const { contexts, units } = view.profile;
    const frames = view.narrowed({ ...view.profile, rows }, view.scope).chargedFrames('own');
    const { groupOf, count } = groupFrames(view, ['line']);
    this.lineOf = groupOf;
    const zeros = (length: number) => Array.from({ length }, (): Cost => ({ objects: 0, bytes: 0 }));
    const [ofTests, ofLines] = [zeros(units!.length), zeros(count)];
    const cells = new PairTable();
    const [objects, bytes] = [new Float64Array(frames.length), new Float64Array(frames.length)];
    for (let row = 0; row < frames.length; row++) {
      const [test = NONE, line] = [contexts![rows.context![row]!]!.units[0], groupOf[frames[row]! + 1]!];
      if (test === NONE) continue;
      const cell = cells.intern(test, line);
      objects[cell]! += rows.figures.objects![row]!;
      bytes[cell]! += rows.figures.bytes![row]!;
    }
    const [tests, lines] = cells.columns();
    for (let cell = 0; cell < cells.size; cell++) {
      addTo(ofTests[tests[cell]!]!, objects[cell]!, bytes[cell]!);
      addTo(ofLines[lines[cell]!]!, objects[cell]!, bytes[cell]!);
    }
    const isHot = ofTests.map((test) => hotTest(test, LEAST_PERCENT_OF_TEST));
    for (let cell = 0; cell < cells.size; cell++) {
      const peak = { objects: objects[cell]!, bytes: bytes[cell]!, test: ofTests[tests[cell]!]! };
      if (!isHot[tests[cell]!]!(peak)) continue;
      const known = this.lines.get(lines[cell]!)?.peak;
      if (!known || peak.objects / peak.test.objects > known.objects / known.test.objects)
        this.lines.set(lines[cell]!, { all: ofLines[lines[cell]!]!, peak });
    }
  }

  hasLineOf(frame: number): boolean {
    return this.lines.has(this.lineOf[frame + 1]!);
  }

  /** Takes a cost for the same share of the frame's line in each test as it is in all. */
  isHot(frame: number, cost: Cost): boolean {
    const { all, peak } = this.lines.get(this.lineOf[frame + 1]!) ?? {};
    if (!all || !peak) return false;
    const part = (metric: keyof Cost) => peak[metric] * Math.min(cost[metric] / all[metric], 1);
    return hotTest(peak.test, LEAST_PERCENT_OF_TEST)({ objects: part('objects'), bytes: part('bytes') });
  }
}
