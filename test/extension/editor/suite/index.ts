// Runs inside the extension host, on a desktop (desktop.js) or in code-server (../suite.test.ts).
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';

const PROGRAM = `def build
  Array.new(5000) { Object.new }
end
build
`;

const WAIT_MS = 120_000;

async function until<T>(what: string, look: () => Thenable<T | undefined | false>): Promise<T> {
  for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await setTimeout(100)) {
    const found = await look();
    if (found) return found;
  }
  assert.fail(`Gave up waiting for ${what}`);
}

async function totalsLens(uri: vscode.Uri): Promise<string | undefined> {
  const lenses = await vscode.commands.executeCommand<vscode.CodeLens[]>('vscode.executeCodeLensProvider', uri, 10);
  return lenses.find(({ command }) => command?.title.includes('objects'))?.command?.title;
}

async function hoverText(uri: vscode.Uri, line: number): Promise<string> {
  const { end } = (await vscode.workspace.openTextDocument(uri)).lineAt(line - 1).range;
  const hovers = await vscode.commands.executeCommand<vscode.Hover[]>('vscode.executeHoverProvider', uri, end);
  return hovers.flatMap(({ contents }) => contents.map((it) => (it as vscode.MarkdownString).value)).join('\n');
}

const STEPS: Record<string, (program: vscode.Uri) => Promise<void>> = {
  async 'registers every command that it declares'() {
    const extension = vscode.extensions.getExtension('heapline.heapline')!;
    await extension.activate();
    const registered = await vscode.commands.getCommands();
    const declared: { command: string }[] = extension.packageJSON.contributes.commands;
    const missing = declared.map(({ command }) => command).filter((command) => !registered.includes(command));
    assert.deepEqual(missing, []);
  },

  async 'profiles the open file'(program) {
    await vscode.window.showTextDocument(program);
    const ended = new Promise((resolve) => vscode.debug.onDidTerminateDebugSession(resolve));
    await vscode.commands.executeCommand('heapline.profile');
    await ended;
    assert.match(await until('a CodeLens', () => totalsLens(program)), /\b5(\.0+)?k objects|\b5,0\d\d objects/);
  },

  async 'names the classes in a hover'(program) {
    assert.match(await hoverText(program, 2), /Object/);
  },

  async 'clears the profile'(program) {
    await vscode.commands.executeCommand('heapline.clear');
    await until('the CodeLens to go', async () => !(await totalsLens(program)));
    assert.equal(await hoverText(program, 2), '');
  },
};

export async function run(): Promise<void> {
  const program = vscode.Uri.joinPath(vscode.workspace.workspaceFolders![0].uri, 'build.rb');
  await vscode.workspace.fs.writeFile(program, Buffer.from(PROGRAM));
  for (const [name, step] of Object.entries(STEPS)) {
    await step(program);
    console.log(`passed: ${name}`);
  }
}
