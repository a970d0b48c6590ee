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
  type PageFixTrial,
} from '../protocol/fix';
import { undoFix } from '../session/fix-edits';
import { planTrial, tryFix, type TrialHost } from '../session/fix-trial';
import { judgeFix } from '../session/fix-verdict';
import { planPageTrial, tryFixOnPage } from '../session/page-trial';
import type { FeatureContext } from './context';
import { pathOf } from './workspace';

function trialOf(
  { session, workspace }: FeatureContext,
  uri: string,
  advice: Advice,
): FixTrial | PageFixTrial | undefined {
  const [path, version] = [pathOf(uri) ?? '', workspace.documents.get(uri)?.version];
  const onPage = planPageTrial(session, path, advice);
  if (onPage) return { uri, version, edits: onPage.edits, page: onPage.page };
  const planned = planTrial(session, path, advice);
  if (!planned) return undefined;
  const { edits, before, recordedLine, line } = planned;
  return { uri, version, edits, before, recordedLine, line };
}

/** A quick fix again, as one that is measured, where the session can do that. */
export function trialActions(context: FeatureContext, uri: string, advice: Advice, fix: CodeAction): CodeAction[] {
  const trial = context.client.decorations && trialOf(context, uri, advice);
  if (!trial) return [];
  const title = `Apply and measure: ${fix.title}`;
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
  const withPath = <Trial extends { uri: string }>(trial: Trial) => ({ ...trial, path: pathOf(trial.uri) ?? '' });
  context.onRequest(FixOutcomeRequest, (trial) => judgeFix(session, withPath(trial)));
  context.onRequest(TryFixRequest, (trial) =>
    context.withProgress(async (onProgress) => {
      const host = { ...editorAsHost(context, trial.uri, trial.version), onProgress };
      if ('page' in trial) return tryFixOnPage(session, withPath(trial), host);
      return (await tryFix(session, withPath(trial), host)) ?? null;
    }),
  );
  context.onRequest(UndoFixRequest, ({ uri, undo }) => undoFix(session, undo, editorAsHost(context, uri)));
}
