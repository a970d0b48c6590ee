import * as vscode from 'vscode';
import * as annotations from './annotations';
import { FeatureContext } from './context';
import * as exporting from './export';
import * as flame from './flame';
import * as heap from './heap';
import * as launch from './launch';
import * as profiles from './profiles';
import * as sidebar from './sidebar';
import * as statusBar from './status-bar';
import * as testLens from './test-lens';
import * as timeline from './timeline';

const FEATURES: { register(context: FeatureContext): void }[] = [
  annotations,
  statusBar,
  sidebar,
  profiles,
  launch,
  testLens,
  timeline,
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
