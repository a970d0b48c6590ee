import os from 'node:os';
import path from 'node:path';
import { findExecutable, isExecutable, type Environment } from '../../../../base/executable';
import type { RubySettings, TerminalLocale } from '../../../../protocol/launch';

export interface Search {
  /** The folder whose Ruby is wanted. */
  cwd: string;
  env: Environment;
  settings: RubySettings;
  locale?: TerminalLocale;
  log(message: string): void;
}

/** A command that runs the folder's Ruby with whatever arguments are appended, and the variables that it needs. */
export interface Activation {
  command: string[];
  env?: Environment;
}

/** Gives undefined where the manager is not installed. */
export type VersionManager = (search: Search) => Activation | undefined;

export function homePath({ env }: Search, ...parts: string[]): string {
  return path.join(env.HOME ?? os.homedir(), ...parts);
}

/** Looks where the user said, or else on PATH, in the tool's own places under the home folder, and in Homebrew's. */
export function findTool(search: Search, name: string, configured: string | undefined, ...homes: string[]) {
  if (configured) return isExecutable(configured) ? configured : undefined;
  const folders = [...homes.map((home) => homePath(search, home)), '/opt/homebrew/bin', '/usr/local/bin'];
  return findExecutable(name, search.cwd, { PATH: [search.env.PATH, ...folders].filter(Boolean).join(path.delimiter) });
}
