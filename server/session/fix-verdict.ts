import { changeText } from '../analysis/compare/change';
import { Comparison, deltaOf } from '../analysis/compare/comparison';
import { changedLines } from '../analysis/compare/noise';
import { hasChanged, hasNewFailure } from '../analysis/compare/verdict';
import { briefVerdict, verdictText } from '../analysis/compare/verdict-words';
import { failureCause } from '../analysis/wording/failure';
import { lineLabel } from '../analysis/wording/labels';
import { printable } from '../base/text/escape';
import type { Figures } from '../model/profile/metrics';
import { outcomeOf } from '../model/profile/outcome';
import { WORK } from '../model/query/scope';
import { zerosLike } from '../model/query/tally';
import { LocalProfile } from '../model/source/local-profile';
import type { FixOutcome, FixTrial } from '../protocol/fix';
import { openProfileOrRun } from '../record/open';
import { outcomeOfMovements } from './fix-outcome';
import { judgeInFocus } from './judged';
import type { Session } from './session';

/** Where a fix was made, and which profile called for it. */
export type FixPlace = Pick<FixTrial, 'before' | 'recordedLine' | 'line'> & { path: string };

/** The change of the fixed line, or of the line that has most of the change: `includes` in a controller saves in its view. */
function lineText(
  lines: Comparison,
  field: 'bytes' | 'objects',
  file: number | undefined,
  line: number,
  isChange: boolean,
): string {
  const at = (figures: Map<number, Figures> | false) =>
    (figures && figures.get(line + 1)) || zerosLike(lines.totals.after);
  const isKnown = file !== undefined;
  const fixed = {
    before: at(isKnown && lines.baselineLines(file, 'own')),
    after: at(isKnown && lines.laterLines(file, 'own')),
  };
  const net = deltaOf(lines.totals, field)!;
  const isElsewhere = isChange && deltaOf(fixed, field)! / net < 0.5;
  const main = isElsewhere ? changedLines(lines, field).find((row) => deltaOf(row, field)! / net > 0) : undefined;
  const place = main ? lineLabel(main.view, main.row.frame) : `Line ${line + 1}`;
  return `${place}: ${changeText(lines, main ?? fixed, field)}.`;
}

/** Judges the profile on show, made after a fix, against the one that its advice came from. */
export async function judgeFix(session: Session, trial: FixPlace): Promise<FixOutcome> {
  const later = session.requireProfile().recorded;
  const failure = failureCause(later.run);
  if (failure) return { verdict: 'failed', text: printable(`With the fix, the run fails with ${failure}.`) };
  const earlier = await openProfileOrRun([trial.before]);
  const obstacle = outcomeOf(later.run) === 'stopped' ? 'The run was stopped.' : Comparison.obstacle(earlier, later);
  if (obstacle) return { verdict: 'unknown', text: `The fix was not measured. ${obstacle}` };

  // All work, since the fix need not concern the unit that is on show.
  const surroundings = { ...session.surroundings, focus: earlier.contexts && later.contexts && [WORK] };
  const [before, after] = [new LocalProfile(earlier, surroundings), new LocalProfile(later, surroundings)];
  const { verdict, lines } = judgeInFocus(before, after);
  if (hasNewFailure(verdict)) return { verdict: 'failed', text: printable(`With the fix, ${verdictText(verdict)}`) };
  if (verdict.kind === 'not-comparable')
    return { verdict: 'unknown', text: printable(`The fix was not measured. ${verdictText(verdict)}`) };

  const movements = [...verdict.units, verdict.whole].flatMap((it) => it.movements);
  const [outcome, opening] = outcomeOfMovements(verdict.kind, movements);
  const field =
    movements.find((it) => it.measure === 'allocated' && it.direction !== 'same')?.field === 'objects'
      ? 'objects'
      : 'bytes';
  const ofLine = lines && lineText(lines, field, after.fileAt(trial.path), trial.line, outcome !== 'same');
  const hasUnitChanged = verdict.units.some(hasChanged);
  const overall = `${hasUnitChanged ? '' : 'Whole run: '}${briefVerdict(verdict)}.`;
  return { verdict: outcome, text: printable([`${opening}.`, ofLine, overall].filter(Boolean).join(' ')) };
}
