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

async function closeTabs(uri: vscode.Uri): Promise<void> {
  const tabs = vscode.window.tabGroups.all
    .flatMap((group) => group.tabs)
    .filter(({ input }) => input instanceof vscode.TabInputCustom && input.uri.toString() === uri.toString());
  await vscode.window.tabGroups.close(tabs);
}

export async function askForProfile(title: string): Promise<vscode.Uri | undefined> {
  const chosen = await vscode.window.showOpenDialog({
    title,
    defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
  });
  return chosen?.[0];
}
