import * as vscode from 'vscode';
import { pickOne } from '../../base/pick-one';

const VIEW_TYPE = 'heapline.profileFile';

/** Makes a click on a .heapline file call `open`. A profile shows in the source, so its own tab closes again. */
export function registerProfileFile(open: (uri: vscode.Uri) => Promise<unknown>): vscode.Disposable {
  return vscode.window.registerCustomEditorProvider(VIEW_TYPE, {
    openCustomDocument: (uri) => ({ uri, dispose() {} }),
    // Not awaited: a tab cannot be closed while the editor still waits for it.
    resolveCustomEditor: ({ uri }) => void open(uri).finally(() => closeTabs(uri)),
  });
}

/**
 * The first window after installing opens its files before it knows of our editor, so `code app.heapline` shows only
 * that the file is binary. This opens such a profile after all.
 */
export function openProfileShownAsText(open: (uri: vscode.Uri) => Promise<unknown>): void {
  const { input } = vscode.window.tabGroups.activeTabGroup.activeTab ?? {};
  if (!(input instanceof vscode.TabInputText) || !input.uri.path.endsWith('.heapline')) return;
  void open(input.uri).finally(() => closeTabs(input.uri, vscode.TabInputText));
}

async function closeTabs(
  uri: vscode.Uri,
  kind: typeof vscode.TabInputCustom | typeof vscode.TabInputText = vscode.TabInputCustom,
): Promise<void> {
  const tabs = vscode.window.tabGroups.all
    .flatMap((group) => group.tabs)
    .filter(({ input }) => input instanceof kind && input.uri.toString() === uri.toString());
  await vscode.window.tabGroups.close(tabs);
}

/** The workspace's folders that the gem has recorded into. */
async function recordFolders(): Promise<vscode.Uri[]> {
  const found = (vscode.workspace.workspaceFolders ?? []).map(async ({ uri }) => {
    const folder = vscode.Uri.joinPath(uri, 'tmp', 'heapline');
    const entries = await vscode.workspace.fs.readDirectory(folder).then(undefined, () => []);
    return entries.some(([name]) => name.startsWith('run-')) ? [folder] : [];
  });
  return (await Promise.all(found)).flat();
}

export async function askForProfile(title: string): Promise<vscode.Uri | undefined> {
  // One dialog cannot offer both files and folders on every system.
  const folders = await recordFolders();
  if (folders.length > 0) {
    const choice = await pickOne<vscode.Uri | 'browse'>(title, {
      Recorded: folders.map((value) => ({
        label: `The newest run in ${vscode.workspace.asRelativePath(value)}`,
        value,
      })),
      Files: [{ label: 'Browse…', value: 'browse' }],
    });
    if (choice !== 'browse') return choice;
  }
  const chosen = await vscode.window.showOpenDialog({
    title,
    defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
  });
  return chosen?.[0];
}
