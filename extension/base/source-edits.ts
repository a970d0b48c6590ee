import * as vscode from 'vscode';

const SOURCE_FILES = '**/*.{rb,rake,ru,erb,haml,slim,jbuilder,js,cjs,mjs,jsx,ts,cts,mts,tsx}';
const PAUSE_MS = 250;

/** Calls `listener` when typing pauses, and after a source file changes on disk, as in a checkout. */
export function onSourceEdit(listener: () => void): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const note = ({ scheme }: vscode.Uri) => {
    // The log and the debug console are documents too.
    if (scheme !== 'file') return;
    clearTimeout(timer);
    timer = setTimeout(listener, PAUSE_MS);
  };
  const watcher = vscode.workspace.createFileSystemWatcher(SOURCE_FILES);
  return vscode.Disposable.from(
    watcher,
    watcher.onDidChange(note),
    watcher.onDidCreate(note),
    watcher.onDidDelete(note),
    vscode.workspace.onDidChangeTextDocument(({ document }) => note(document.uri)),
    // Closing drops what was not saved.
    vscode.workspace.onDidCloseTextDocument(({ uri }) => note(uri)),
    { dispose: () => clearTimeout(timer) },
  );
}
