import { linesOf } from '../../model/query/lines';
import type { LocalProfile } from '../../model/source/local-profile';
import { advise, type Advice } from './advise';
import { Evidence, supportsAdvice } from './evidence';
import { editHazard, withoutFix } from './safe-edits';
import { hotTest } from './threshold';

/** Advice on the own code of one profile. It keeps each file's until the text changes. */
export class Advisor {
  /** The files that are on this machine and have a hot line. */
  readonly files: { file: number; path: string }[];
  private readonly known = new Map<number, { text: string; advice: Promise<Advice[]> }>();
  private readonly isHot;

  /** `thresholdPercent` is the share of the run's objects or bytes from which a cost is hot. */
  constructor(
    readonly local: LocalProfile,
    readonly thresholdPercent: number,
    private readonly use = { inEditor: true },
  ) {
    const { view, profile } = local;
    this.isHot = hotTest(view.totals, thresholdPercent);
    this.files = (supportsAdvice(profile) ? profile.files : []).flatMap((_, file) => {
      const path = view.isOwn(file) && local.localPath(file);
      // A template's lines are in the profile, but its text is not Ruby.
      if (!path || /\.(erb|haml|slim)$/.test(path)) return [];
      return linesOf(view, file, 'total').some(({ figures }) => this.isHot(figures)) ? [{ file, path }] : [];
    });
  }

  /** `text` is the file as it is now. A line that changed since the run has no evidence, and so no advice. */
  adviceFor(file: number, text: string): Promise<Advice[]> {
    const known = this.known.get(file);
    if (known?.text === text) return known.advice;
    const lines = this.local.follow(file, text);
    const currentLine = (recordedLine: number) => {
      const followed = lines.follow(recordedLine);
      return followed?.stale ? undefined : followed?.line;
    };
    const hazard = editHazard(this.local.localPath(file) ?? '', text, this.use);
    const found = advise(text, new Evidence(this.local.view, file, currentLine, this.isHot));
    const advice = hazard ? found.then((all) => all.map((one) => withoutFix(one, hazard))) : found;
    this.known.set(file, { text, advice });
    return advice;
  }
}
