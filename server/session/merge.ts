import { mergeProfiles, type NamedProfile } from '../analysis/compare/merge';
import { UserError } from '../base/user-error';
import { writeProfile } from '../model/profile/file';
import type { Profile } from '../model/profile/model';
import { realPath } from '../model/source/path-map';
import { openProfileOrRun } from '../record/open';
import type { Progress } from './open';

/** Joins the profiles of several hosts or shards, and saves the result as `output`. */
export async function mergeFiles(files: string[], output: string, onProgress?: Progress): Promise<Profile> {
  const paths = files.map(realPath);
  const twice = files.find((_, at) => paths.indexOf(paths[at]!) !== at);
  if (twice) throw new UserError(`${twice} is named twice, and would count twice.`, 'Name each profile once.');
  // As when `merge *.heapline` is run a second time.
  if (paths.includes(realPath(output)))
    throw new UserError(`${output} is both an input and the output.`, 'Leave it out, or choose another name with -o.');

  const parts: NamedProfile[] = [];
  for (const name of files) parts.push({ name, profile: await openProfileOrRun(name, onProgress) });
  const merged = mergeProfiles(parts);
  await writeProfile(output, merged);
  return merged;
}
