import { CodeActionKind, type CodeAction, type TextEdit } from 'vscode-languageserver';
import { changeText } from '../analysis/compare/change';
import { Comparison, deltaOf } from '../analysis/compare/comparison';
import { changedLines, totalDirection } from '../analysis/compare/noise';
import { failureCause } from '../analysis/wording/failure';
import { lineLabel } from '../analysis/wording/labels';
import { printable } from '../base/text/escape';
import { openProfile } from '../formats/open';
import { outcomeOf } from '../model/profile/outcome';
import { linesOf } from '../model/query/lines';
import { WORK } from '../model/query/scope';
import { zerosLike } from '../model/query/tally';
import { LocalProfile } from '../model/source/local-profile';
import { APPLY_AND_PROFILE_COMMAND, FixOutcomeRequest, type FixOutcome, type FixTrial } from '../protocol/fix';
import type { FeatureContext } from './context';
import { pathOf } from './workspace';

/** Where a 0-based line is once the edits are made. */
function lineAfter(line: number, edits: TextEdit[]): number {
  const isAbove = ({ range: { end } }: TextEdit) => end.line < line || (end.line === line && end.character === 0);
  const growth = ({ range, newText }: TextEdit) => newText.split('\n').length - 1 - (range.end.line - range.start.line);
  return edits.filter(isAbove).reduce((sum, edit) => sum + growth(edit), line);
}

/** A quick fix again, as one that is measured. There is none where the run cannot be repeated unattended. */
export function trialOf(context: FeatureContext, uri: string, line: number, fix: CodeAction): CodeAction[] {
  const document = context.client.decorations ? context.measure(uri) : undefined;
  const edits = fix.edit?.changes?.[uri];
  if (!document || !edits) return [];
  const { path, live, profile } = document.current;
  const recordedLine = document.lines.origin(line + 1);
  if (!path || live || !recordedLine || profile.run.exitStatus !== 0 || outcomeOf(profile.run) !== 'finished')
    return [];
  const version = context.workspace.documents.get(uri)?.version;
  const trial: FixTrial = { uri, version, edits, before: path, recordedLine, line: lineAfter(line, edits) };
  const title = `Apply and profile again: ${fix.title}`;
  const command = { title, command: APPLY_AND_PROFILE_COMMAND, arguments: [trial] };
  return [{ title, kind: CodeActionKind.QuickFix, diagnostics: fix.diagnostics, command }];
}

function figuresAt(local: LocalProfile, uri: string, line: number) {
  const file = local.fileAt(pathOf(uri) ?? '');
  const lines = file === undefined ? [] : linesOf(local.view, file, 'own');
  return lines.find((measured) => measured.line === line)?.figures ?? zerosLike(local.view.totals);
}

async function judge(context: FeatureContext, trial: FixTrial): Promise<FixOutcome> {
  const later = context.requireProfile().view.whole.profile;
  const failure = failureCause(later.run);
  if (failure) return { verdict: 'failed', text: printable(`With the fix, the run fails with ${failure}.`) };
  const earlier = await openProfile([trial.before]);
  const obstacle = outcomeOf(later.run) === 'stopped' ? 'The run was stopped.' : Comparison.obstacle(earlier, later);
  if (obstacle) return { verdict: 'unknown', text: `The fix was not measured. ${obstacle}` };

  // All work, since the fix need not concern the unit that is on show.
  const surroundings = { ...context.workspace.surroundings(), focus: earlier.contexts && later.contexts && [WORK] };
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
    before: figuresAt(before, trial.uri, trial.recordedLine),
    after: figuresAt(after, trial.uri, trial.line + 1),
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

export function register(context: FeatureContext): void {
  context.onRequest(FixOutcomeRequest, (trial) => judge(context, trial));
}
