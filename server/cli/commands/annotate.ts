import { InvalidArgumentError, type Command } from 'commander';
import { DEFAULT_SETTINGS } from '../../protocol/settings';
import type { AnnotateFlags } from '../annotate-command';
import { addProjectOptions, chargeOption, sortOption, wholeNumber } from '../options';
import { examples } from '../terminal';

const EXAMPLES = examples(
  ['heapline annotate profile.heapline', 'the hot parts of your hottest files'],
  ['heapline annotate profile.heapline app/models/user.rb', 'one whole file'],
  ['heapline annotate after.heapline --baseline before.heapline', "with each line's change"],
);

function percent(text: string): number {
  if (!/^\d*\.?\d+%?$/.test(text)) throw new InvalidArgumentError('Expected a percentage, such as 0.5.');
  return parseFloat(text);
}

export function register(program: Command): void {
  const { thresholdPercent } = DEFAULT_SETTINGS.annotations;
  const command = program
    .command('annotate')
    .description('print source code with its figures beside it')
    .argument('<file>', 'the profile; or a source file, to use profile.heapline')
    .argument('[source...]', 'the files to print (default: the hottest of your own)')
    .addOption(chargeOption())
    .addOption(sortOption())
    .option('--top <n>', 'how many files when none is named; 0 is all', wholeNumber, 5)
    .option('--context <n>', 'lines around each figure (default: 2, and the whole of a named file)', wholeNumber)
    .option('--threshold <percent>', 'hide lines below this share of the totals', percent, thresholdPercent)
    .option('--baseline <file>', 'show the change since this profile');
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, sources: string[], flags: AnnotateFlags) => {
      const { annotateCommand } = await import('../annotate-command');
      process.stdout.write(await annotateCommand(file, sources, flags));
    });
}
