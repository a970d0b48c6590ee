// Opens a profile of any format, or the folder of a recorded run.
import { existsSync, statSync, unwatchFile, watchFile } from 'node:fs';
import path from 'node:path';
import { UserError } from '../base/user-error';
import { pathBelow } from '../model/query/own-code';
import { LocalProfile, type Surroundings } from '../model/source/local-profile';
import { realPath } from '../model/source/path-map';
import { isFolder, lastEndingIn, openProfileOrRun, profilePathOf } from '../record/open';
import type { Publication } from './store';

/** Is told how far a slow file has been read. Most files open at once, and it hears nothing. */
export type Progress = (message: string) => void;

export interface OpenOptions extends Omit<Surroundings, 'folders' | 'root'> {
  /** The folder of the user's own code. By default it is the current one, or the one that was recorded. */
  root?: string;
  /** Keep the contents of a heap dump's most duplicated strings. */
  strings?: boolean;
  onProgress?: Progress;
}

const WATCH_INTERVAL_MS = 500;

/** Several files are heap dumps to compare. */
export async function openLocal(files: string | string[], options: OpenOptions = {}): Promise<LocalProfile> {
  const { root, strings, onProgress, ...surroundings } = options;
  const given = root === undefined ? undefined : realPath(path.resolve(root));
  if (given && !statSync(given, { throwIfNoEntry: false })?.isDirectory())
    throw new UserError(`The root ${root} is not a folder.`, 'Check the path.');

  const profile = await openProfileOrRun(files, onProgress, { strings });
  const wasRecordedHere = given && profile.files.some((source) => pathBelow(given, source.path));
  return new LocalProfile(profile, {
    ...surroundings,
    folders: given ? [given] : [process.cwd(), profile.run.root].filter(Boolean),
    root: wasRecordedHere ? given : undefined,
  });
}

export async function openToShow(files: string | string[], onProgress?: Progress): Promise<Publication> {
  const paths = [files].flat().map(profilePathOf);
  const profile = await openProfileOrRun(paths, onProgress);
  return paths.length === 1 ? { profile, path: paths[0] } : { profile, dumpPaths: paths };
}

/**
 * Calls `onProfile` if a profile is at `file`, and again for each new one, until the returned function is called.
 * It polls, since the file may not exist yet, is replaced by a rename, and may be in a container's shared folder.
 */
export function watchProfileFile(file: string, onProfile: () => void): () => void {
  const reload = () => void (existsSync(file) && !isFolder(file) && onProfile());
  let shownEnding: string | undefined;
  const lookForRun = () => {
    const ending = lastEndingIn(file);
    if (ending && ending !== shownEnding) onProfile();
    shownEnding = ending;
  };
  watchFile(file, { interval: WATCH_INTERVAL_MS, persistent: false }, reload);
  const timer = setInterval(lookForRun, WATCH_INTERVAL_MS).unref();
  reload();
  lookForRun();
  return () => {
    unwatchFile(file, reload);
    clearInterval(timer);
  };
}
