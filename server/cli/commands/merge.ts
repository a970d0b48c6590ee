import type { Command } from 'commander';
import { renderSummary } from '../../analysis/report/summary';
import { printable } from '../../base/text/escape';
import { mergeFiles } from '../../session/merge';
import { withProgress } from '../open-local';
import { colorsFor, examples } from '../terminal';

/** Carries out `heapline merge`. */
async function mergeCommand(files: string[], output: string): Promise<void> {
  const merged = await withProgress((onProgress) => mergeFiles(files, output, onProgress));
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
