import { CodeActionKind, type CodeAction } from 'vscode-languageserver';
import type { Advice } from '../analysis/advice/advice';
import {
  APPLY_AND_PROFILE_COMMAND,
  ChooseRunRequest,
  FixOutcomeRequest,
  RepeatRunRequest,
  SaveEditsRequest,
  TryFixRequest,
  UndoFixRequest,
  type FixTrial,
} from '../protocol/fix';
import { planTrial, tryFix, undoFix, type TrialHost } from '../session/fix-trial';
import { judgeFix } from '../session/fix-verdict';
import type { FeatureContext } from './context';
import { pathOf } from './workspace';

/** A quick fix again, as one that is measured, where the session can do that. */
export function trialActions(context: FeatureContext, uri: string, advice: Advice, fix: CodeAction): CodeAction[] {
  const planned = context.client.decorations && planTrial(context.session, pathOf(uri) ?? '', advice);
  if (!planned) return [];
  const { edits, before, recordedLine, line } = planned;
  const version = context.workspace.documents.get(uri)?.version;
  const trial: FixTrial = { uri, version, edits, before, recordedLine, line };
  const title = `Apply and profile again: ${fix.title}`;
  const command = { title, command: APPLY_AND_PROFILE_COMMAND, arguments: [trial] };
  return [{ title, kind: CodeActionKind.QuickFix, diagnostics: fix.diagnostics, command }];
}

function editorAsHost(context: FeatureContext, uri: string, version?: number): TrialHost<object> {
  return {
    chooseRun: (profile, recorded) => context.ask(ChooseRunRequest, { profile, recorded }),
    saveEdits: (edits, expectedText) => context.ask(SaveEditsRequest, { uri, version, expectedText, edits }),
    repeat: (run) => context.ask(RepeatRunRequest, { run }),
  };
}

export function register(context: FeatureContext): void {
  const { session } = context;
  const withPath = (trial: FixTrial) => ({ ...trial, path: pathOf(trial.uri) ?? '' });
  context.onRequest(FixOutcomeRequest, (trial) => judgeFix(session, withPath(trial)));
  context.onRequest(TryFixRequest, async (trial) => {
    return (await tryFix(session, withPath(trial), editorAsHost(context, trial.uri, trial.version))) ?? null;
  });
  context.onRequest(UndoFixRequest, ({ uri, undo }) => undoFix(session, undo, editorAsHost(context, uri)));
}
