import { statSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../base/user-error';
import { openProfile } from '../formats/open';
import type { Profile } from '../model/profile/model';
import { MANIFEST_NAME } from './launch/capture-folder';
import { runOf, runsAt, type FoundRun } from './live/running';
import { endingOf, runFolderAt } from './runtimes/ruby/gem-run/folder';

export function isFolder(name: string): boolean {
  try {
    return statSync(name).isDirectory();
  } catch {
    return false;
  }
}

/** A capture folder's manifest stands for the folder, which an editor's dialog for files cannot choose. */
function captureAt(name: string): FoundRun | undefined {
  if (!isFolder(name)) return path.basename(name) === MANIFEST_NAME ? runOf(path.dirname(name)) : undefined;
  return runFolderAt(path.resolve(name)) ? undefined : runsAt(name)[0];
}

/** What a name stands for now: for a folder that holds runs of the gem or captures, the newest; otherwise itself. */
export function profilePathOf(name: string): string {
  return captureAt(name)?.captureDir ?? ((isFolder(name) && runFolderAt(path.resolve(name))) || name);
}

/**
 * Differs for each run of a folder that ends as its newest, or loses its launcher. Undefined while that one goes on, and
 * for a file.
 */
export function lastEndingIn(name: string): string | undefined {
  if (!isFolder(name)) return undefined;
  const capture = captureAt(name);
  if (capture) return capture.launcherState() === 'gone' ? capture.captureDir : undefined;
  const run = runFolderAt(name);
  const ending = run && endingOf(run);
  return ending ? `${run} ${ending.endedMs}` : undefined;
}

/** Opens files as `openProfile` does, and a folder as its newest run. */
export const openProfileOrRun: typeof openProfile = async (files, ...rest): Promise<Profile> => {
  const [first = '', ...others] = [files].flat();
  const capture = others.length === 0 ? captureAt(first) : undefined;
  if (capture) {
    const { CaptureView } = await import('./live/capture-view');
    return (await CaptureView.of(capture)).readWhole();
  }
  if (others.length > 0 || !isFolder(first)) return openProfile(files, ...rest);
  const run = runFolderAt(path.resolve(first));
  if (!run) {
    throw new UserError(
      `Cannot read ${first}: it is a folder, and holds no recorded run.`,
      'Name a file, a capture folder, or the folder that RUBYOPT=-rheapline/record records into, such as tmp/heapline.',
    );
  }
  const { GemRunReader } = await import('./runtimes/ruby/gem-run/reader');
  return new GemRunReader(run).readWhole();
};
