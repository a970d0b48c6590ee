import * as vscode from 'vscode';
import { plainLabel } from './escape';

export interface Choice<T> {
  label: string;
  description?: string;
  isCurrent?: boolean;
  value: T;
}

/** A quick pick of named groups, with a tick on what is chosen now. */
export async function pickOne<T>(prompt: string, groups: Record<string, Choice<T>[]>): Promise<T | undefined> {
  const items = Object.entries(groups).flatMap(([name, choices]): (vscode.QuickPickItem & { value?: T })[] => [
    { label: name, kind: vscode.QuickPickItemKind.Separator },
    ...choices.map(({ label, description = '', isCurrent, value }) => ({
      label: plainLabel(label),
      description: plainLabel(description),
      iconPath: new vscode.ThemeIcon(isCurrent ? 'check' : 'blank'),
      value,
    })),
  ]);
  return (await vscode.window.showQuickPick(items, { placeHolder: prompt }))?.value;
}
