import type { Command } from 'commander';
import type { DiffFlags } from '../diff-command';
import { addProjectOptions, addQueryOptions, formatOption } from '../options';
import { examples } from '../terminal';

const EXAMPLES = examples(
  ['heapline diff before.heapline after.heapline', 'the lines that changed most, matched through the edits'],
  ['heapline diff before.heapline after.heapline --by class --sort retainedBytes', 'what stays alive now'],
  ['heapline diff before.heapline after.heapline --format markdown', 'a comment for a pull request'],
);

export function register(program: Command): void {
  const command = program
    .command('diff')
    .description('rank what changed between two profiles')
    .argument('<before>', 'the baseline')
    .argument('<after>', 'the later profile');
  addQueryOptions(command).addOption(formatOption('text', 'json', 'csv', 'markdown'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (before: string, after: string, flags: DiffFlags) => {
      const { diffCommand } = await import('../diff-command');
      process.stdout.write(await diffCommand(before, after, flags));
    });
}
