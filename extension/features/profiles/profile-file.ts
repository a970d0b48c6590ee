import * as vscode from 'vscode';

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

export async function askForProfile(title: string): Promise<vscode.Uri | undefined> {
  const chosen = await vscode.window.showOpenDialog({
    title,
    defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
  });
  return chosen?.[0];
}
