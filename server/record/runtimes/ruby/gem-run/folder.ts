// The folders that `RUBYOPT=-rheapline/record` leaves (native/lib/heapline/record/run_folder.rb).
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { namesIn } from '../../../../base/names-in';
import { UserError } from '../../../../base/user-error';

export const DEFAULT_RECORD_DIR = 'tmp/heapline';

const RUN_NAME = /^run-[0-9a-f]{8}$/;

/** What the first process of a run wrote of it. Its paths are that machine's. */
export interface GemRun {
  /** The run's folder here, as the user spelled the way to it. */
  dir: string;
  recordedDir: string;
  startedMs: number;
  cwd: string;
  command: string[];
  /** The words of HEAPLINE_RECORD_OPTIONS. */
  options: string[];
  variables: Record<string, string>;
}

export interface Ending {
  exitStatus?: number;
  endedMs: number;
}

export function belongsToAnother(dir: string): UserError {
  return new UserError(
    `The run in ${dir} belongs to another user.`,
    'Run the program as root or as yourself; with Docker, add --user "$(id -u):$(id -g)".',
  );
}

/** The runs' folders in a folder, in no order. */
export function runFoldersIn(parent: string): string[] {
  const names = namesIn(parent).filter((name) => RUN_NAME.test(name));
  return names.map((name) => path.join(parent, name));
}

export function readGemRun(dir: string): GemRun {
  let entries: string[] = [];
  try {
    entries = readFileSync(path.join(dir, 'about'), 'utf8').split('\0');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EACCES') throw belongsToAnother(dir);
  }
  const all = (key: string) =>
    entries.flatMap((entry) => (entry.startsWith(`${key}=`) ? [entry.slice(key.length + 1)] : []));
  const [[recordedDir], [cwd], [started = '']] = [all('folder'), all('cwd'), all('started')];
  if (!recordedDir || !cwd || !/^\d{1,14}$/.test(started)) {
    throw new UserError(`The run in ${dir} is damaged: its file "about" is missing or cut short.`, 'Delete the run.');
  }
  const variables = Object.fromEntries(all('variable').map((entry) => entry.split(/=(.*)/s, 2)));
  return { dir, recordedDir, startedMs: Number(started), cwd, command: all('word'), options: all('option'), variables };
}

/**
 * The latest to start. One that cannot be read is placed by its folder's time, so that its error is heard when it may
 * be the latest, and an older run is not shown in its place.
 */
export function newestOf(folders: string[]): string | undefined {
  const startOf = (dir: string) => {
    try {
      return readGemRun(dir).startedMs;
    } catch {
      return statSync(dir, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    }
  };
  return folders.map((dir) => ({ dir, startedMs: startOf(dir) })).sort((a, b) => b.startedMs - a.startedMs)[0]?.dir;
}

/** The folder itself if it is a run's, or else its newest run. */
export function runFolderAt(folder: string): string | undefined {
  const isRun =
    RUN_NAME.test(path.basename(folder)) || ['about', 'control'].every((name) => existsSync(path.join(folder, name)));
  return isRun ? folder : newestOf(runFoldersIn(folder));
}

/** Undefined until an outermost Ruby of the run has ended by itself. */
export function endingOf(dir: string): Ending | undefined {
  const file = path.join(dir, 'status');
  try {
    const text = readFileSync(file, 'utf8');
    return { exitStatus: /^\d{1,3}$/.test(text) ? Number(text) : undefined, endedMs: statSync(file).mtimeMs };
  } catch {
    return undefined;
  }
}

/** The Rubies that the run's build of the tracker did not fit. */
export function untrackedRubies(dir: string): string[] {
  const names = readdirSync(dir).filter((name) => name.startsWith('untracked-'));
  return [...new Set(names.map((name) => readFileSync(path.join(dir, name), 'utf8').slice(0, 100)))];
}
