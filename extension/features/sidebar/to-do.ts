import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { ProfileTree } from '../../base/profile-tree';

/** The view that lists what to change. It starts closed, since it reads every hot file whenever a live run changes. */
export function registerToDo(context: FeatureContext): void {
  const { view } = context;
  const tree = new ProfileTree(context, 'heapline.toDo', { groupBy: 'advice', libraries: false });
  context.own(view.onDidChange(() => tree.describe(plainMessage(view.unit ?? ''))));
  context.command('heapline.showToDo', () => vscode.commands.executeCommand('heapline.toDo.focus'));
}
