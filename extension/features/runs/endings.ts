import * as vscode from 'vscode';
import { AnnotationsRequest, GO_TO_COMMAND, HotspotsRequest } from '../../../server/protocol/annotations';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { CHOOSE_RUBY } from './choose-ruby';
import type { Runs } from './runs';

/** A value that changes when the user switches tabs or moves the cursor. */
function whereabouts(): string {
  const editor = vscode.window.activeTextEditor;
  const tab = vscode.window.tabGroups.activeTabGroup.activeTab;
  return JSON.stringify([tab?.label, editor?.document.uri.toString(), editor?.selection.active]);
}

/** Brings the hottest line into view, unless the active file is another one that has figures of its own. */
async function showAnswer({ server, view }: FeatureContext): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  if (input instanceof vscode.TabInputWebview && input.viewType.includes('heapline.')) return;
  const [hottest] = await server.request(HotspotsRequest);
  if (!hottest) return;
  const { uri, line } = hottest.position;
  if (editor?.document.uri.fsPath === vscode.Uri.parse(uri).fsPath) {
    // With a baseline, the user is probably looking at the line that they edited, so the view stays.
    if (!view.baseline)
      editor.revealRange(new vscode.Range(line, 0, line, 0), vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    return;
  }
  const here = editor && (await server.request(AnnotationsRequest, { uri: editor.document.uri.toString() }));
  if (!here?.annotations.length && !here?.calls.length)
    await vscode.commands.executeCommand(GO_TO_COMMAND, hottest.position);
}

async function warnOfNoOwnCode(root: string): Promise<void> {
  const remedy = 'If your code is elsewhere, run from its folder, or add it to heapline.ownCode.include.';
  const message = plainMessage(`No own code was recorded under ${root}. ${remedy}`);
  if (await vscode.window.showWarningMessage(message, 'Open the setting'))
    await vscode.commands.executeCommand('workbench.action.openSettings', 'heapline.ownCode');
}

/** When a run ends, says why it failed, or shows its hottest line. */
export function register(context: FeatureContext, runs: Runs): void {
  const { view } = context;
  let start = '';
  let openToasts = 0;

  async function showFailure(): Promise<void> {
    const { failure, title } = view.profile ?? {};
    if (!failure) return;
    const good = view.baseline?.obstacle ? view.baseline.path : undefined;
    const { position } = failure;
    const actions = [
      position
        ? { title: 'Go to the error', command: GO_TO_COMMAND, argument: position }
        : { title: 'Show the output', command: 'workbench.panel.repl.view.focus' },
      ...(failure.ruby ? [{ ...CHOOSE_RUBY, argument: undefined }] : []),
      ...(good
        ? [{ title: 'Show the baseline', command: 'heapline.openProfile', argument: vscode.Uri.file(good) }]
        : []),
    ];
    const rest = good ? 'Its figures are partial, and the baseline is kept.' : 'Its figures are partial.';
    openToasts++;
    const choice = await vscode.window.showErrorMessage(
      plainMessage(`${title} failed with ${failure.cause}. ${failure.ruby ? `${failure.ruby} ` : ''}${rest}`),
      ...actions,
    );
    openToasts = Math.max(openToasts - 1, 0);
    if (choice) await vscode.commands.executeCommand(choice.command, choice.argument);
  }

  context.command('heapline.showFailure', showFailure);
  context.own(
    runs.onDidBegin(() => {
      start = whereabouts();
      // An error notification stays until it is dismissed, and would be mistaken for the new run's.
      if (openToasts > 0) void vscode.commands.executeCommand('notifications.hideToasts');
      openToasts = 0;
    }),
    runs.onDidEnd(({ configuration, result }) => {
      if (!result?.path || result.path !== view.profile?.path || configuration.__heaplineTrial) return;
      const { failure, warnings, run } = view.profile;
      if (failure) return void context.guard(showFailure);
      if (warnings.some(({ code }) => code === 'no-own-code')) void context.guard(() => warnOfNoOwnCode(run.root));
      if (whereabouts() === start) void context.guard(() => showAnswer(context));
    }),
  );
}
