import { changeText } from '../analysis/compare/change';
import { Comparison, deltaOf } from '../analysis/compare/comparison';
import { changedLines, totalDirection } from '../analysis/compare/noise';
import { failureCause } from '../analysis/wording/failure';
import { lineLabel } from '../analysis/wording/labels';
import { printable } from '../base/text/escape';
import { outcomeOf } from '../model/profile/outcome';
import { linesOf } from '../model/query/lines';
import { WORK } from '../model/query/scope';
import { zerosLike } from '../model/query/tally';
import { LocalProfile } from '../model/source/local-profile';
import type { FixOutcome, FixTrial } from '../protocol/fix';
import { openProfileOrRun } from '../record/open';
import type { Session } from './session';

/** Where a fix was made, and which profile called for it. */
export type FixPlace = Pick<FixTrial, 'before' | 'recordedLine' | 'line'> & { path: string };

function figuresAt(local: LocalProfile, path: string, line: number) {
  const file = local.fileAt(path);
  const lines = file === undefined ? [] : linesOf(local.view, file, 'own');
  return lines.find((measured) => measured.line === line)?.figures ?? zerosLike(local.view.totals);
}

/** Judges the profile on show, made after a fix, against the one that its advice came from. */
export async function judgeFix(session: Session, trial: FixPlace): Promise<FixOutcome> {
  const later = session.requireProfile().view.whole.profile;
  const failure = failureCause(later.run);
  if (failure) return { verdict: 'failed', text: printable(`With the fix, the run fails with ${failure}.`) };
  const earlier = await openProfileOrRun([trial.before]);
  const obstacle = outcomeOf(later.run) === 'stopped' ? 'The run was stopped.' : Comparison.obstacle(earlier, later);
  if (obstacle) return { verdict: 'unknown', text: `The fix was not measured. ${obstacle}` };

  // All work, since the fix need not concern the unit that is on show.
  const surroundings = { ...session.surroundings, focus: earlier.contexts && later.contexts && [WORK] };
  const [before, after] = [new LocalProfile(earlier, surroundings), new LocalProfile(later, surroundings)];
  const comparison = new Comparison(before.view, after.view);
  // Bytes decide, since a rewrite may rightly trade one large object for several small ones.
  const changes = (['bytes', 'objects'] as const).map((field) => ({
    field,
    direction: totalDirection(comparison, field),
  }));
  const { field, direction } = changes.find((change) => change.direction !== 'same') ?? changes[0]!;
  const verdict = direction === 'regression' ? 'worse' : direction;
  const net = deltaOf(comparison.totals, field)!;

  const fixed = {
    before: figuresAt(before, trial.path, trial.recordedLine),
    after: figuresAt(after, trial.path, trial.line + 1),
  };
  // `includes` in a controller saves in its view.
  const isElsewhere = verdict !== 'same' && deltaOf(fixed, field)! / net < 0.5;
  const main = isElsewhere ? changedLines(comparison, field).find((row) => deltaOf(row, field)! / net > 0) : undefined;
  const place = main ? printable(lineLabel(main.view, main.row.frame)) : `Line ${trial.line + 1}`;
  const opening = { gain: 'The fix helps', worse: 'The fix costs more', same: 'The fix changes nothing' }[verdict];
  const [ofLine, ofRun] = [main ?? fixed, comparison.totals].map((change) => changeText(comparison, change, field));
  const unit = field === 'objects' ? ', in objects' : '';
  return { verdict, text: `${opening}${unit}. ${place}: ${ofLine}. Whole run: ${ofRun}.` };
}
