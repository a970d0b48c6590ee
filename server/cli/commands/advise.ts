import { InvalidArgumentError, type Command } from 'commander';
import { DEFAULT_THRESHOLD_PERCENT } from '../../advice/threshold';
import type { AdviseFlags } from '../advise-command';
import { addProjectOptions, formatOption } from '../options';
import { examples } from '../terminal';

const EXAMPLES = examples(
  ['heapline advise profile.heapline', 'rewrites for your hot lines, the costliest first'],
  ['heapline advise profile.heapline --threshold 5 --format json', 'only the large ones, for a program'],
);

function share(text: string): number {
  if (/^\d*\.?\d+%?$/.test(text) && parseFloat(text) <= 100) return parseFloat(text);
  throw new InvalidArgumentError('Expected a percentage from 0 to 100.');
}

export function register(program: Command): void {
  const command = program
    .command('advise')
    .description('suggest rewrites for the hot lines of your Ruby code; changes no file')
    .argument('<file>', 'the profile')
    .option('--threshold <percent>', 'the least share of all objects or bytes', share, DEFAULT_THRESHOLD_PERCENT)
    .addOption(formatOption('text', 'json'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: AdviseFlags) => {
      const { adviseCommand } = await import('../advise-command');
      process.stdout.write(await adviseCommand(file, flags));
    });
}
