import { within, workUnlessAsked } from '../../model/query/scope';
import type { ProfileView } from '../../model/query/view';
import type { LocalProfile } from '../../model/source/local-profile';
import { supportsAdvice, type Advice, type FileAdvice } from './advice';
import { advise } from './advise';
import { Evidence } from './evidence';
import { RULES } from './rules';
import { editHazard, withoutFix } from './safe-edits';

/** Advice on the own code of one profile. It keeps each file's until the text changes. */
export class Advisor {
  /** The files that are on this machine and concern a rule. */
  readonly files: { file: number; path: string }[];
  private readonly known = new Map<number, { text: string; advice: Promise<FileAdvice> }>();
  readonly view: ProfileView;

  /** `thresholdPercent` is the share of the run's objects or bytes from which a cost is hot. */
  constructor(
    readonly local: LocalProfile,
    readonly thresholdPercent: number,
    private readonly use = { inEditor: true },
  ) {
    const { profile } = local;
    // Of all the calls together, even where the figures on show are those of one.
    const view = (this.view = within(local.view.whole, workUnlessAsked(profile, local.view.scope.where)));
    this.files = (supportsAdvice(profile) ? profile.files : []).flatMap((_, file) => {
      const path = view.isOwn(file) && local.localPath(file);
      if (!path) return [];
      return Object.values(RULES).some((rule) => rule.concerns(view, file, thresholdPercent)) ? [{ file, path }] : [];
    });
  }

  /** The files whose advice may be paid at a line of this one. */
  filesAdvisingOn(file: number): number[] {
    return [...new Set(Object.values(RULES).flatMap((rule) => rule.filesAdvisingOn?.(this.view, file) ?? []))];
  }

  async adviceFor(file: number, text: string): Promise<Advice[]> {
    return (await this.review(file, text)).advice;
  }

  /** `text` is the file as it is now. A line that changed since the run has no evidence, and so no advice. */
  review(file: number, text: string): Promise<FileAdvice> {
    const known = this.known.get(file);
    if (known?.text === text) return known.advice;
    const lines = this.local.follow(file, text);
    const hazard = editHazard(this.local.localPath(file) ?? '', text, this.use);
    const found = advise(text, this.view.fileName(file), new Evidence(this.view, file, lines, this.thresholdPercent));
    const advice = hazard
      ? found.then((all) => ({ ...all, advice: all.advice.map((one) => withoutFix(one, hazard)) }))
      : found;
    this.known.set(file, { text, advice });
    return advice;
  }
}
