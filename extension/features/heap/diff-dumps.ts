import * as vscode from 'vscode';
import { OpenProfileRequest } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';

async function askForDump(title: string, beside: vscode.Uri | undefined): Promise<vscode.Uri | undefined> {
  const defaultUri = beside ? vscode.Uri.joinPath(beside, '..') : vscode.workspace.workspaceFolders?.[0]?.uri;
  return (await vscode.window.showOpenDialog({ title, defaultUri }))?.[0];
}

/** One at a time, since a remote window's dialog cannot select several, and the order matters. */
async function askForDumps(): Promise<vscode.Uri[] | undefined> {
  const choice = await vscode.window.showQuickPick(
    [
      { label: 'Two dumps', detail: 'Objects that are new in the second', count: 2 },
      { label: 'Three dumps', detail: 'Objects that are new in the second and still in the third', count: 3 },
    ],
    { title: 'Compare ObjectSpace.dump_all files of one process', ignoreFocusOut: true },
  );
  if (!choice) return undefined;
  const dumps: vscode.Uri[] = [];
  for (const which of ['first (oldest)', 'second', 'third'].slice(0, choice.count)) {
    const dump = await askForDump(`Choose the ${which} heap dump`, dumps.at(-1));
    if (!dump) return undefined;
    dumps.push(dump);
  }
  return dumps;
}

/** Asks for the dumps and opens their diff. */
export async function diffDumps(context: FeatureContext): Promise<void> {
  const dumps = await askForDumps();
  if (dumps) await context.server.request(OpenProfileRequest, { path: dumps.map(({ fsPath }) => fsPath) });
}
