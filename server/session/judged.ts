// A profile against its baseline, for the unit and phase that are on show.
import { compareLines, verdictInFocus } from '../analysis/compare/aligned';
import type { Comparison } from '../analysis/compare/comparison';
import { hasNewFailure, judge, type Circumstances, type UnitVerdict, type Verdict } from '../analysis/compare/verdict';
import { MISMATCHES, verdictText, wholeObstacleText } from '../analysis/compare/verdict-words';
import { phaseOf } from '../model/query/scope';
import type { LocalProfile } from '../model/source/local-profile';

export interface Judged {
  verdict: Verdict;
  /** The verdict on the unit that is on show, if one is. */
  unit?: UnitVerdict;
  /** Absent where no line's change would be one of the code. */
  lines?: Comparison;
  /** Why what is on show says nothing against the baseline, if so. */
  obstacle?: string;
}

function obstacleOf(verdict: Verdict, unit: UnitVerdict | undefined, { view }: LocalProfile): string | undefined {
  if (verdict.kind === 'not-comparable' || hasNewFailure(verdict)) return verdictText(verdict);
  if (phaseOf(view) && !verdict.runs.before.profile.contexts) return 'The baseline knows no units or phases.';
  if (unit?.mismatch) return `${unit.unit.name} is not compared: ${MISMATCHES[unit.mismatch]}.`;
  const { obstacle } = verdict.whole;
  return phaseOf(view) === 'loading' && obstacle
    ? `Loading is not compared: ${wholeObstacleText(verdict, obstacle)}.`
    : undefined;
}

export function judgeInFocus(before: LocalProfile, after: LocalProfile, circumstances?: Circumstances): Judged {
  const verdict = judge(before.view, after.view, circumstances);
  const unit = verdictInFocus(verdict, after.view);
  const obstacle = obstacleOf(verdict, unit, after);
  const lines = obstacle ? undefined : compareLines(verdict, { before: before.view, after: after.view });
  return { verdict, unit, lines, obstacle };
}
