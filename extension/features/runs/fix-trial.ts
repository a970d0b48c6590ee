import path from 'node:path';
import * as vscode from 'vscode';
import { APPLY_AND_PROFILE_COMMAND, FixOutcomeRequest, type FixTrial } from '../../../server/protocol/fix';
import { OpenProfileRequest } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { folderOf } from './folders';
import type { PastRun, PastRuns } from './past-runs';
import { requireTrust, type Runs } from './runs';

const UNDO = 'Undo the fix';

/** A profile that was recorded elsewhere names its command, which only the person can vouch for. */
async function runFromProfile({ view }: FeatureContext): Promise<PastRun> {
  const { command, cwd, options = {} } = view.profile!.run;
  const choice = await vscode.window.showWarningMessage(
    'Run the command that this profile names?',
    { modal: true, detail: `${command.join(' ')}\nin ${cwd}` },
    'Run',
  );
  if (!choice) throw new vscode.CancellationError();
  const { malloc = false, paused, disableGc, testBody } = options;
  const gcTuning = Object.fromEntries(Object.entries(options).filter(([name]) => name.startsWith('RUBY_GC_')));
  const env = testBody ? { HEAPLINE_TEST_BODY: testBody } : {};
  const launch = { type: 'heapline', request: 'launch', name: `Profile ${view.profile!.title}` };
  return {
    configuration: { ...launch, command, cwd, malloc, paused, disableGc, gcTuning, env },
    folder: folderOf(cwd),
  };
}

async function applyAndSave(document: vscode.TextDocument, edits: vscode.TextEdit[]): Promise<void> {
  const edit = new vscode.WorkspaceEdit();
  edit.set(document.uri, edits);
  if ((await vscode.workspace.applyEdit(edit)) && ((await document.save()) || !document.isDirty)) return;
  throw new Error(`${path.basename(document.fileName)} could not be edited and saved. Check that it is writable.`);
}

/** Applies a quick fix, repeats the run that the advice came from, and says what the fix did. */
export function register(
  context: FeatureContext,
  runs: Runs,
  past: PastRuns,
  repeat: (run: PastRun) => Promise<string | undefined>,
): void {
  const { server } = context;

  context.command(APPLY_AND_PROFILE_COMMAND, async (trial: FixTrial) => {
    requireTrust();
    await runs.requireIdle();
    const { configuration, folder } = past.behind(trial.before) ?? (await runFromProfile(context));
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(trial.uri, true));
    const name = path.basename(document.fileName);
    if (document.version !== (trial.version ?? document.version))
      throw new Error(`${name} has changed since the fix was offered. Choose the fix again.`);
    const original = document.getText();
    await applyAndSave(document, await server.client.protocol2CodeConverter.asTextEdits(trial.edits));
    const fixed = document.getText();

    const recorded = await repeat({ configuration: { ...configuration, __heaplineTrial: true }, folder });
    const { verdict, text } =
      recorded && recorded === context.view.profile?.path
        ? await server.request(FixOutcomeRequest, trial)
        : { verdict: 'unknown', text: 'The fix was not measured, since the run left no profile.' };

    async function tell(): Promise<void> {
      const { showErrorMessage, showWarningMessage, showInformationMessage } = vscode.window;
      if (verdict === 'gain') return void showInformationMessage(plainMessage(text), 'Keep the fix');
      const show = verdict === 'failed' ? showErrorMessage : showWarningMessage;
      if ((await show(plainMessage(text), UNDO, 'Keep the fix')) !== UNDO) return;
      const present = await vscode.workspace.openTextDocument(document.uri);
      if (present.getText() !== fixed)
        throw new Error(`${name} has been edited since the fix, so it was left alone. Use Undo in its editor.`);
      const whole = new vscode.Range(present.positionAt(0), present.positionAt(fixed.length));
      await applyAndSave(present, [vscode.TextEdit.replace(whole, original)]);
      await server.request(OpenProfileRequest, { path: trial.before });
    }
    // Not awaited: the editor shows a code action as busy until its command returns.
    void context.guard(tell);
  });
}
