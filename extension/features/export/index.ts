import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import { ExportChoicesRequest, ExportRequest } from '../../../server/protocol/export';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';

async function exportProfile({ server }: FeatureContext): Promise<void> {
  const choices = await server.request(ExportChoicesRequest);
  const items = choices.map((choice) => ({ ...choice, label: choice.format }));
  // A webview takes the focus back a moment after the palette closes.
  const choice = await vscode.window.showQuickPick(items, {
    title: 'Export profile',
    placeHolder: 'Choose a format',
    ignoreFocusOut: true,
  });
  if (!choice) return;

  const folder = vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file(os.homedir());
  const defaultUri = vscode.Uri.joinPath(folder, `profile${choice.ending}`);
  const target = await vscode.window.showSaveDialog({ defaultUri, saveLabel: 'Export' });
  if (!target) return;
  if (target.scheme !== 'file')
    throw new Error('Heapline exports only to the machine on which it runs. Choose a file there.');

  await vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title: 'Exporting the profile' }, () =>
    server.request(ExportRequest, { format: choice.format, path: target.fsPath }),
  );
  void vscode.window.showInformationMessage(plainMessage(`Exported ${path.basename(target.fsPath)}.`));
}

export function register(context: FeatureContext): void {
  context.command('heapline.exportProfile', () => exportProfile(context));
}
