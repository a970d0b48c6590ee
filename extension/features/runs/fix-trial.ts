// The server tries a fix. This gives it what needs an editor: the documents, the debug session and the person.
import path from 'node:path';
import * as vscode from 'vscode';
import {
  APPLY_AND_PROFILE_COMMAND,
  ChooseRunRequest,
  RepeatRunRequest,
  SaveEditsRequest,
  TryFixRequest,
  UndoFixRequest,
  type EditedText,
  type FixTrial,
  type PageFixTrial,
  type RecordedLaunch,
  type SaveEditsParams,
  type TriedFix,
} from '../../../server/protocol/fix';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { folderOf } from './folders';
import type { PastRun, PastRuns } from './past-runs';
import { requireTrust, type Runs } from './runs';

const [UNDO, KEEP] = ['Undo the fix', 'Keep the fix'];

/** A run as it goes to the server and comes back. */
interface ChosenRun {
  configuration: vscode.DebugConfiguration;
  folderUri?: string;
}

/** A profile that was recorded elsewhere names its command, which only the person can vouch for. */
async function confirmRun({ title, configuration }: RecordedLaunch): Promise<PastRun | undefined> {
  const choice = await vscode.window.showWarningMessage(
    'Run the command that this profile names?',
    { modal: true, detail: `${configuration.command.join(' ')}\nin ${configuration.cwd}` },
    'Run',
  );
  const launch = { type: 'heapline', request: 'launch', name: `Profile ${title}` };
  return choice && { configuration: { ...launch, ...configuration }, folder: folderOf(configuration.cwd) };
}

async function saveEdits({ server }: FeatureContext, params: SaveEditsParams): Promise<EditedText | null> {
  const edits = await server.client.protocol2CodeConverter.asTextEdits(params.edits);
  const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(params.uri, true));
  const original = document.getText();
  const { version = document.version, expectedText = original } = params;
  if (document.version !== version || original !== expectedText) return null;
  const edit = new vscode.WorkspaceEdit();
  edit.set(document.uri, edits);
  const isEdited = edits.length === 0 || (await vscode.workspace.applyEdit(edit));
  if (isEdited && ((await document.save()) || !document.isDirty)) return { original, fixed: document.getText() };
  throw new Error(`${path.basename(document.fileName)} could not be edited and saved. Check that it is writable.`);
}

async function tell({ server }: FeatureContext, uri: string, { verdict, text, undo }: TriedFix): Promise<void> {
  const { showErrorMessage, showWarningMessage, showInformationMessage } = vscode.window;
  if (!undo) return void showInformationMessage(plainMessage(text), KEEP);
  const show = verdict === 'failed' ? showErrorMessage : showWarningMessage;
  if ((await show(plainMessage(text), UNDO, KEEP)) === UNDO) await server.request(UndoFixRequest, { uri, undo });
}

export function register(
  context: FeatureContext,
  runs: Runs,
  past: PastRuns,
  repeat: (run: PastRun) => Promise<string | undefined>,
): void {
  const { server } = context;

  context.own(
    server.answer(ChooseRunRequest, async ({ profile, recorded }): Promise<ChosenRun | null> => {
      const run = past.behind(profile) ?? (await confirmRun(recorded));
      return run ? { configuration: run.configuration, folderUri: run.folder?.uri.toString() } : null;
    }),
    server.answer(SaveEditsRequest, (params) => saveEdits(context, params)),
    server.answer(RepeatRunRequest, async ({ run }) => {
      const { configuration, folderUri } = run as ChosenRun;
      const folder = vscode.workspace.workspaceFolders?.find(({ uri }) => uri.toString() === folderUri);
      return (await repeat({ configuration: { ...configuration, __heaplineTrial: true }, folder })) ?? null;
    }),
  );

  context.command(APPLY_AND_PROFILE_COMMAND, async (trial: FixTrial | PageFixTrial) => {
    requireTrust();
    if (!('page' in trial)) await runs.requireIdle();
    const tried = await server.request(TryFixRequest, trial);
    // Not awaited: the editor shows a code action as busy until its command returns.
    if (tried) void context.guard(() => tell(context, trial.uri, tried));
  });
}
