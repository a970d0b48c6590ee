import { accessSync, constants, existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { UserError } from './user-error';

export type Environment = Record<string, string | undefined>;

/** A command that cannot start. `exitStatus` is the one that a shell gives for the same fault. */
export class StartError extends UserError {
  constructor(
    problem: string,
    remedy: string,
    readonly exitStatus: 126 | 127,
  ) {
    super(problem, remedy);
  }
}

export function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The file that a shell would run for `name`. */
export function findExecutable(name: string, cwd: string, env: Environment): string | undefined {
  const folders = name.includes('/') ? [''] : (env.PATH ?? '/usr/bin:/bin').split(path.delimiter);
  return folders.map((folder) => path.resolve(cwd, folder, name)).find(isExecutable);
}

/** The file to run. Throws if there is none, so that nothing is prepared for a command with a typo. */
export function checkExecutable(name: string, cwd: string, env: Environment): string {
  const found = findExecutable(name, cwd, env);
  if (found) return found;
  const local = path.resolve(cwd, name);
  if (name !== '' && existsSync(local) && statSync(local).isFile()) {
    const interpreter = /\.[cm]?js$/.test(name) ? 'node' : 'ruby';
    const status = name.includes('/') ? 126 : 127;
    throw new StartError(`${name} is not a command.`, `Name its interpreter too: ${interpreter} ${name}`, status);
  }
  if (/^\w+=/.test(name)) {
    throw new StartError(`${name} sets a variable, and is not a command.`, `Put env before it: env ${name} …`, 127);
  }
  const remedy = ['ruby', 'bundle'].includes(name)
    ? 'Install Ruby 3.1 or later, or put its bin folder on PATH.'
    : /\s/.test(name)
      ? 'Give the command and its arguments as separate words, without quotes around the whole.'
      : 'Check its spelling, and that its folder is on PATH.';
  throw new StartError(`The command "${name}" was not found.`, remedy, 127);
}

/** Explains why a file that looked runnable did not start. */
export function spawnFailure(name: string, error: NodeJS.ErrnoException): StartError {
  return error.code === 'ENOENT'
    ? new StartError(`The interpreter of ${name} was not found.`, 'Check its #! line and its line endings.', 127)
    : new StartError(`${name} could not be started (${error.code}).`, 'Check that it runs without Heapline.', 126);
}
