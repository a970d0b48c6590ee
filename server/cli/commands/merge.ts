import type { Command } from 'commander';
import { examples } from '../terminal';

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
      const { mergeCommand } = await import('../merge-command');
      await mergeCommand(files, output);
    });
}
