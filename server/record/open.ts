import { statSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../base/user-error';
import { openProfile } from '../formats/open';
import type { Profile } from '../model/profile/model';
import { endingOf, runFolderAt } from './runtimes/ruby/gem-run/folder';

export function isFolder(name: string): boolean {
  try {
    return statSync(name).isDirectory();
  } catch {
    return false;
  }
}

/** What a name stands for now: for a folder that the gem records into, its newest run; otherwise itself. */
export function profilePathOf(name: string): string {
  return (isFolder(name) && runFolderAt(path.resolve(name))) || name;
}

/** Differs for each run of a folder that ends as its newest. Undefined while that one goes on, and for a file. */
export function lastEndingIn(name: string): string | undefined {
  const run = isFolder(name) ? runFolderAt(name) : undefined;
  const ending = run && endingOf(run);
  return ending ? `${run} ${ending.endedMs}` : undefined;
}

/** Opens files as `openProfile` does, and a folder as its newest run. */
export const openProfileOrRun: typeof openProfile = async (files, ...rest): Promise<Profile> => {
  const [first = '', ...others] = [files].flat();
  if (others.length > 0 || !isFolder(first)) return openProfile(files, ...rest);
  const run = runFolderAt(path.resolve(first));
  if (!run) {
    throw new UserError(
      `Cannot read ${first}: it is a folder, and holds no recorded run.`,
      'Name a file, or the folder that RUBYOPT=-rheapline/record records into, such as tmp/heapline.',
    );
  }
  const { GemRunReader } = await import('./runtimes/ruby/gem-run/reader');
  return new GemRunReader(run).readWhole();
};
