import type { Command } from 'commander';
import { mergeProfiles, type NamedProfile } from '../../analysis/compare/merge';
import { renderSummary } from '../../analysis/report/summary';
import { printable } from '../../base/text/escape';
import { UserError } from '../../base/user-error';
import { writeProfile } from '../../model/profile/file';
import { realPath } from '../../model/source/path-map';
import { openWithProgress } from '../open-local';
import { colorsFor, examples } from '../terminal';

/** Carries out `heapline merge`. */
async function mergeCommand(files: string[], output: string): Promise<void> {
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

export function register(program: Command): void {
  program
    .command('merge')
    .description('join profiles from several hosts or CI shards into one')
    .argument('<file...>', 'the profiles, in any format that Heapline opens')
    .option('-o, --output <file>', 'where to save the result', 'merged.heapline')
    .addHelpText(
      'after',
      examples(['heapline merge -o all.heapline shard-*.heapline', 'join the shards of a test run']),
    )
    .action(async (files: string[], { output }: { output: string }) => {
      await mergeCommand(files, output);
    });
}
