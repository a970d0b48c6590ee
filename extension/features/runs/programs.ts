import path from 'node:path';
import * as vscode from 'vscode';

const LANGUAGES = /^(ruby|(java|type)script(react)?)$/;

/**
 * Files that are often open at F5 but are not programs. Ruby would run some, such as launch.json, without complaint.
 */
const NOT_A_PROGRAM = /\.(jsonc?|code-workspace|erb|haml|slim|html|css|md|ya?ml|lock|log|heapline)$/;

/** Refuses a configuration whose `${file}` turned out to be a template or data. */
export function requireRunnable({ program, command }: vscode.DebugConfiguration): void {
  if (command !== undefined || typeof program !== 'string' || !NOT_A_PROGRAM.test(program)) return;
  throw new Error(`${path.basename(program)} is not a program. Open a script or a test that uses it, and try again.`);
}

/** The file in the active editor, if it is one that can be run. */
export function activeProgram(): string | undefined {
  const { document } = vscode.window.activeTextEditor ?? {};
  const file = document?.uri.scheme === 'file' && LANGUAGES.test(document.languageId) ? document.uri.fsPath : undefined;
  return file && !NOT_A_PROGRAM.test(file) ? file : undefined;
}

export function configurationFor(program: string): vscode.DebugConfiguration {
  return { type: 'heapline', request: 'launch', name: `Profile ${path.basename(program)}`, program };
}
