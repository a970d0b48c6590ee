import { CodeActionKind, type CodeAction, type TextEdit } from 'vscode-languageserver';
import { changeText } from '../analysis/compare/change';
import { Comparison, deltaOf, type Change } from '../analysis/compare/comparison';
import { failureCause } from '../analysis/wording/failure';
import { printable } from '../base/text/escape';
import { openProfile } from '../formats/open';
import { valueOf, type Field } from '../model/profile/fields';
import { outcomeOf } from '../model/profile/outcome';
import { linesOf } from '../model/query/lines';
import { zerosLike } from '../model/query/tally';
import { LocalProfile } from '../model/source/local-profile';
import { APPLY_AND_PROFILE_COMMAND, FixOutcomeRequest, type FixOutcome, type FixTrial } from '../protocol/fix';
import type { FeatureContext } from './context';
import { pathOf } from './workspace';

/** GC timing moves the figures of two equal runs by less than this. */
const NOISE = 0.01;

/** Where a 0-based line is once the edits are made. */
function lineAfter(line: number, edits: TextEdit[]): number {
  const isAbove = ({ range: { end } }: TextEdit) => end.line < line || (end.line === line && end.character === 0);
  const growth = ({ range, newText }: TextEdit) => newText.split('\n').length - 1 - (range.end.line - range.start.line);
  return edits.filter(isAbove).reduce((sum, edit) => sum + growth(edit), line);
}

/** A quick fix again, as one that is measured. There is none where the run cannot be repeated unattended. */
export function trialOf(context: FeatureContext, uri: string, fix: CodeAction): CodeAction[] {
  const document = context.client.decorations ? context.measure(uri) : undefined;
  const [edits, line] = [fix.edit?.changes?.[uri], fix.diagnostics?.[0]?.range.start.line];
  if (!document || !edits || line === undefined) return [];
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

/** −1, 0 or 1, for a fall, noise or a rise. */
function trendOf(change: Change, field: Field): number {
  const delta = deltaOf(change, field) ?? 0;
  return Math.abs(delta) > NOISE * (valueOf(change.before, field) ?? 0) ? Math.sign(delta) : 0;
}

async function judge(context: FeatureContext, trial: FixTrial): Promise<FixOutcome> {
  const after = context.requireProfile();
  const failure = failureCause(after.profile.run);
  if (failure) return { verdict: 'failed', text: printable(`With the fix, the run fails with ${failure}.`) };
  const surroundings = { ...context.workspace.surroundings(), focus: context.store.focus };
  const before = new LocalProfile(await openProfile([trial.before]), surroundings);
  const obstacle =
    outcomeOf(after.profile.run) === 'stopped'
      ? 'The run was stopped.'
      : Comparison.obstacle(before.profile, after.profile);
  if (obstacle) return { verdict: 'unknown', text: `The fix was not measured. ${obstacle}` };

  const comparison = new Comparison(before.view, after.view);
  const line = {
    before: figuresAt(before, trial.uri, trial.recordedLine),
    after: figuresAt(after, trial.uri, trial.line + 1),
  };
  // Bytes decide, since a rewrite may rightly trade one large object for several small ones.
  const trends = (['bytes', 'objects'] as const).flatMap((field) =>
    [comparison.totals, line].map((change) => ({ field, trend: trendOf(change, field) })),
  );
  const { field, trend } = trends.find(({ trend }) => trend !== 0) ?? trends[0]!;
  const verdict = trend < 0 ? 'gain' : trend > 0 ? 'worse' : 'same';
  const opening = { gain: 'The fix helps', worse: 'The fix costs more', same: 'The fix changes nothing' }[verdict];
  const [ofLine, ofRun] = [line, comparison.totals].map((change) => changeText(comparison, change, field));
  const unit = field === 'objects' ? ', in objects' : '';
  return {
    verdict,
    text: `${opening}${unit}. Line ${trial.line + 1}: ${ofLine}. ${after.view.scope.calls === undefined ? 'Whole run' : 'Whole call'}: ${ofRun}.`,
  };
}

export function register(context: FeatureContext): void {
  context.onRequest(FixOutcomeRequest, (trial) => judge(context, trial));
}
