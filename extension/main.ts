import * as vscode from 'vscode';
import { FeatureContext } from './base/context';
import * as annotations from './features/annotations';
import * as exporting from './features/export';
import * as flame from './features/flame';
import * as heap from './features/heap';
import * as hover from './features/hover';
import * as memory from './features/memory';
import * as navigation from './features/navigation';
import * as profiles from './features/profiles';
import * as runs from './features/runs';
import * as sidebar from './features/sidebar';
import * as statusBar from './features/status-bar';
import * as testLens from './features/test-lens';
import * as timeline from './features/timeline';

const FEATURES: { register(context: FeatureContext): void }[] = [
  annotations,
  hover,
  navigation,
  statusBar,
  sidebar,
  profiles,
  runs,
  testLens,
  timeline,
  memory,
  heap,
  flame,
  exporting,
];

let context: FeatureContext | undefined;

export function activate(extension: vscode.ExtensionContext): void {
  const created = (context = new FeatureContext(extension));
  created.command('heapline.showLog', () => created.log.show());
  for (const feature of FEATURES) feature.register(created);

  // Tests in Ruby files get their CodeLens before there is any profile.
  const startFor = ({ languageId }: vscode.TextDocument) =>
    languageId === 'ruby' && created.guard(() => created.server.start());
  vscode.workspace.textDocuments.forEach(startFor);
  created.own(vscode.workspace.onDidOpenTextDocument(startFor));
}

export async function deactivate(): Promise<void> {
  await context?.server.stop();
}
