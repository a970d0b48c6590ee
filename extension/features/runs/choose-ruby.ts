import { existsSync, readdirSync, realpathSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';
import { plainLabel } from '../../base/escape';
import type { PastRun } from './past-runs';
import type { Runs } from './runs';

/** A button for the message of a run that may have had the wrong Ruby. */
export const CHOOSE_RUBY = { title: 'Choose another Ruby', command: 'heapline.chooseRuby' } as const;

/** Where version managers keep a folder for each Ruby, from the home folder. */
const COLLECTIONS = [
  '.rbenv/versions',
  '.rubies',
  '/opt/rubies',
  '.rvm/rubies',
  '.asdf/installs/ruby',
  '.local/share/mise/installs/ruby',
  '.local/share/rv/rubies',
];
const PREFIXES = ['/opt/homebrew/opt/ruby', '/usr/local/opt/ruby', '/usr/local', '/usr'];

function foldersIn(collection: string): string[] {
  try {
    return readdirSync(collection).map((name) => path.join(collection, name));
  } catch {
    return [];
  }
}

function installedRubies(): string[] {
  const managed = COLLECTIONS.flatMap((collection) => foldersIn(path.resolve(os.homedir(), collection)));
  const onPath = (process.env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  const folders = [...onPath, ...[...managed, ...PREFIXES].map((prefix) => path.join(prefix, 'bin'))];
  const rubies = folders.map((folder) => path.join(folder, 'ruby')).filter(existsSync);
  const targets = rubies.map((ruby) => realpathSync(ruby));
  return rubies.filter((_, at) => targets.indexOf(targets[at]!) === at);
}

/** The path of a Ruby executable, or undefined if the user cancels. */
async function pickRuby(): Promise<string | undefined> {
  const installed = installedRubies();
  const choice = await vscode.window.showQuickPick(
    [...installed.map((ruby) => ({ label: plainLabel(ruby), ruby })), { label: 'Browse…', ruby: undefined }],
    { title: CHOOSE_RUBY.title, placeHolder: 'It is saved as heapline.rubyPath, and the program runs again' },
  );
  if (!choice || choice.ruby) return choice?.ruby;
  return (await vscode.window.showOpenDialog({ title: 'Choose a Ruby executable' }))?.[0]?.fsPath;
}

export function register(context: FeatureContext, runs: Runs, repeat: (run: PastRun) => Promise<unknown>): void {
  let last: PastRun | undefined;
  context.own(runs.onDidBegin((run) => (last = run)));

  context.command(CHOOSE_RUBY.command, async () => {
    const run = last?.configuration.type === 'heapline' && last.configuration.request === 'launch' ? last : undefined;
    // A debugger or a terminal chose the Ruby of any other run, so it cannot be repeated with this one.
    if (!run) return vscode.commands.executeCommand('workbench.action.openSettings', 'heapline.rubyPath');
    if (run.configuration.rubyPath) throw new Error('This launch configuration names its Ruby. Change its "rubyPath".');
    const ruby = await pickRuby();
    if (!ruby) return;
    const uri = vscode.Uri.file(run.configuration.__heaplineFolder);
    const target = vscode.ConfigurationTarget[vscode.workspace.getWorkspaceFolder(uri) ? 'WorkspaceFolder' : 'Global'];
    await vscode.workspace.getConfiguration('heapline', uri).update('rubyPath', ruby, target);
    await repeat(run);
  });
}
