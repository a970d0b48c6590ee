import { copyFileSync, mkdtempSync, rmdirSync, rmSync, statSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../../base/user-error';
import { readProfile, writeProfile } from '../../model/profile/file';
import type { Profile } from '../../model/profile/model';
import { hasFailed } from '../../model/profile/outcome';

const CAUSES: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'part of its path is not a folder',
  EACCES: 'you may not write to its folder',
  EPERM: 'you may not write to its folder',
  EROFS: 'its file system is read-only',
  ENOSPC: 'the disk is full',
  ENAMETOOLONG: 'its name is too long',
};

/** Throws unless a profile can be saved as `file`. Leaves what is there untouched. */
export function checkOutput(file: string): void {
  let cause: string | undefined;
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) cause = existing.isDirectory() ? 'it is a folder' : 'it is not a regular file';
    // This happens when the name after -o was forgotten.
    else if (existing && /\.(rb|rake|ru|[cm]?[jt]s)$/.test(file)) cause = 'it would replace a source file';
    // Saving renames a new file into place, so it is the folder that must be writable.
    else rmdirSync(mkdtempSync(path.join(path.dirname(file), '.heapline-')));
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    cause = CAUSES[code] ?? message;
  }
  if (cause) throw new UserError(`Cannot write the profile ${file}: ${cause}.`, 'Choose another file with -o.');
}

/** If a failed run is about to replace the profile of a good one, copies that aside and returns the copy's path. */
async function keepPrevious(file: string, next: Profile): Promise<string | undefined> {
  if (!hasFailed(next)) return undefined;
  const previous = await readProfile(file).catch(() => undefined);
  if (!previous || hasFailed(previous)) return undefined;
  const copy = `${file.replace(/\.heapline$/, '')}.previous.heapline`;
  copyFileSync(file, copy);
  return copy;
}

/** No file holds the run. Its launcher should keep the capture. */
export class NotSaved extends UserError {}

/** Returns the path. Undefined if that fails too. */
async function saveElsewhere(name: string, profile: Profile): Promise<string | undefined> {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(path.join(os.tmpdir(), 'heapline-saved-'));
    await writeProfile(path.join(folder, name), profile);
    return path.join(folder, name);
  } catch {
    if (folder) rmSync(folder, { recursive: true, force: true });
    return undefined;
  }
}

/**
 * Saves the profile, and returns where the previous one was kept, if it was. A run is not lost to a late failure: it is
 * saved in another folder, or else with less detail, and the error says so.
 */
export async function saveProfile(file: string, profile: Profile): Promise<string | undefined> {
  let problem: string;
  try {
    const previous = await keepPrevious(file, profile);
    await writeProfile(file, profile);
    return previous;
  } catch (error) {
    problem = error instanceof UserError ? error.problem : `Cannot write ${file}: ${(error as Error).message}.`;
  }
  const whole = await saveElsewhere(path.basename(file), profile);
  if (whole) throw new UserError(problem, `The profile was saved as ${whole} instead.`);

  const lean = (await import('../../model/fold/lean-profile')).leanProfile(profile);
  const inPlace = keepPrevious(file, lean).then(() => writeProfile(file, lean));
  const saved = await inPlace.then(
    () => file,
    () => saveElsewhere(path.basename(file), lean),
  );
  if (saved)
    throw new UserError(
      problem,
      `The profile was saved with less detail as ${saved}. Its totals, units and own lines are exact.`,
    );
  throw new NotSaved(problem, 'Free some disk space and run again.');
}
