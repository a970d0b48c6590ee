// Every way to start a run goes through `inItsFolder`, so that they all choose the same folder.
import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { inspectedScript } from './inspected-script';
import { activeProgram } from './programs';

type Configuration = vscode.DebugConfiguration;

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
const realPath = (file: string) => (existsSync(file) ? realpathSync.native(file) : file);

/** The innermost workspace folder that holds an absolute path, even if a symlink or the letter case hides that. */
export function folderOf(file: unknown): vscode.WorkspaceFolder | undefined {
  if (!isText(file) || !path.isAbsolute(file)) return undefined;
  const holders = (vscode.workspace.workspaceFolders ?? [])
    .map((folder) => ({ folder, prefix: path.join(realPath(folder.uri.fsPath), path.sep) }))
    .filter(({ prefix }) => path.join(realPath(file), path.sep).startsWith(prefix))
    .sort((a, b) => b.prefix.length - a.prefix.length);
  return vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file)) ?? holders[0]?.folder;
}

/** For a run that points to no folder: the only one, or the active file's, or the one that the user picks. */
export async function defaultFolder(): Promise<vscode.WorkspaceFolder | undefined> {
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length <= 1) return folders[0];
  const chosen =
    folderOf(vscode.window.activeTextEditor?.document.uri.fsPath) ??
    (await vscode.window.showWorkspaceFolderPick({ placeHolder: 'The folder to run in' }));
  if (!chosen) throw new vscode.CancellationError();
  return chosen;
}

/** The file that a configuration runs, as it is written there. */
function fileToRun(configuration: Configuration): string | undefined {
  const { type, program, script, file, command, args } = configuration;
  // `${file}` may also stand inside a command line or among its arguments.
  const open = activeProgram();
  const words = [program, command, args].flat().filter(isText);
  // The `program` of Ruby LSP's debugger is a whole command line.
  const named = [type === 'heapline' && program, script, file].find(isText);
  return named ?? (open && words.some((word) => word.includes(open)) ? open : undefined);
}

/** A path in the workspace that shows whose program an attach configuration watches. A container's paths do not. */
async function fileToWatch(configuration: Configuration, hasOrigin: boolean): Promise<string | undefined> {
  const { captureDir, pathMappings } = configuration;
  const configured = hasOrigin ? [] : [...Object.values(pathMappings ?? {}), captureDir];
  return [await inspectedScript(configuration), ...configured].find((file) => folderOf(file));
}

/** For a configuration in a .code-workspace file: the folder in which its relative path exists, if just one has it. */
function onlyFolderWith(relativePath: string): vscode.WorkspaceFolder | undefined {
  const found = vscode.workspace.workspaceFolders?.filter(({ uri }) => existsSync(path.join(uri.fsPath, relativePath)));
  return found?.length === 1 ? found[0] : undefined;
}

/** The folder that the relative paths of a configuration start from. Undefined if it needs none. */
async function baseOf(firstPath: string | undefined, origin: vscode.WorkspaceFolder | undefined) {
  if (origin || (firstPath && path.isAbsolute(firstPath))) return origin?.uri.fsPath;
  return ((firstPath && onlyFolderWith(firstPath)) || (await defaultFolder()))?.uri.fsPath;
}

/** For a run that moves to another folder than its configuration's: its relative paths still mean the same files. */
function absolutePaths(configuration: Configuration, base: string): Record<string, string> {
  const { type, cwd, program, script, envFile, rubyPath } = configuration;
  // A `rubyPath` such as `ruby3.3` or `~/bin/ruby` is no relative path.
  const ours = { program: !cwd && program, envFile, rubyPath: /^[^~].*\//.test(rubyPath) && rubyPath };
  const paths = Object.entries({ cwd, ...(type === 'heapline' ? ours : { script: !cwd && script }) });
  return Object.fromEntries(
    paths.flatMap(([name, value]) => (isText(value) ? [[name, path.resolve(base, value)]] : [])),
  );
}

/**
 * Chooses the folder that a run starts from, whose settings it takes, and which is its own code. It is the workspace
 * folder that holds the file to run, or else the one that holds `cwd`, or else `origin`, whose launch.json has the
 * configuration. The choice is noted in the configuration, so that Restart and Run again keep it.
 */
export async function inItsFolder(
  configuration: Configuration,
  origin: vscode.WorkspaceFolder | undefined,
): Promise<Configuration> {
  if (configuration.__heaplineFolder) return configuration;
  const named =
    configuration.request === 'attach' ? await fileToWatch(configuration, !!origin) : fileToRun(configuration);
  const givenCwd = isText(configuration.cwd) ? configuration.cwd : undefined;
  const base = await baseOf(givenCwd ?? named, origin);
  const resolve = (from: string | undefined, to: string | undefined) =>
    to && (path.isAbsolute(to) ? to : from && path.resolve(from, to));
  const cwd = resolve(base, givenCwd);
  const file = resolve(cwd ?? base, named);

  const folder = (folderOf(file) ?? folderOf(cwd))?.uri.fsPath ?? base ?? cwd ?? (file && path.dirname(file));
  if (!folder) throw new Error('There is no folder to run in. Open a folder, or give the configuration a "cwd".');
  const paths = base && base !== folder ? absolutePaths(configuration, base) : {};
  return { ...configuration, ...paths, __heaplineFolder: folder };
}
