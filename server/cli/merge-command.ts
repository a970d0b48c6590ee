import { mergeProfiles, type NamedProfile } from '../compare/merge';
import { writeProfile } from '../profile/file';
import { renderSummary } from '../report/summary';
import { realPath } from '../source/path-map';
import { printable } from '../text/escape';
import { UserError } from '../user-error';
import { openWithProgress } from './open-local';
import { colorsFor } from './terminal';

/** Carries out `heapline merge`. */
export async function mergeCommand(files: string[], output: string): Promise<void> {
  const paths = files.map(realPath);
  const twice = files.find((_, at) => paths.indexOf(paths[at]!) !== at);
  if (twice) throw new UserError(`${twice} is named twice, and would count twice.`, 'Name each profile once.');
  // As when `merge *.heapline` is run a second time.
  if (paths.includes(realPath(output)))
    throw new UserError(`${output} is both an input and the output.`, 'Leave it out, or choose another name with -o.');

  const parts: NamedProfile[] = [];
  for (const name of files) parts.push({ name, profile: await openWithProgress(name) });
  const merged = mergeProfiles(parts);
  await writeProfile(output, merged);
  const summary = renderSummary(merged, { color: colorsFor(process.stderr).isColorSupported });
  process.stderr.write(`${summary}Saved ${printable(output)}\n`);
}
