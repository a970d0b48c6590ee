import type { Command } from 'commander';
import type { CheckFlags } from '../check-command';
import { addProjectOptions, chargeOption, formatOption, repeatable, whereOption } from '../options';
import { examples } from '../terminal';

const EXAMPLES = examples(
  ['heapline check profile.heapline --max bytes=50MB --max retainedObjects=10k', 'budgets for the whole run'],
  ['heapline check profile.heapline --where file=app/models --max objects=200k', 'a budget for one folder'],
  ['heapline check profile.heapline --baseline main.heapline --max-increase bytes=2%', 'fail on a regression'],
  ['heapline check profile.heapline --budgets budgets.json', 'many budgets, kept in the repository'],
);

export function register(program: Command): void {
  const command = program
    .command('check')
    .description('exit with status 1 if a profile breaks a budget or has regressed')
    .argument('<file>', 'the profile')
    .addOption(repeatable('--max <field=amount>', 'the most that passes, such as bytes=50MB'))
    .option('--baseline <file>', 'the profile to compare with; alone, it allows bytes and objects 5% more')
    .addOption(repeatable('--max-increase <field=amount>', 'the most growth that passes, such as objects=2%'))
    .option('--budgets <file>', 'a JSON file of budgets')
    .addOption(whereOption())
    .addOption(chargeOption())
    .option('--allow-incomplete', 'let an incomplete profile pass')
    .addOption(formatOption('text', 'json', 'markdown'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: CheckFlags) => {
      const { checkCommand } = await import('../check-command');
      const { output, passed } = await checkCommand(file, flags);
      process.exitCode = passed ? 0 : 1;
      process.stdout.write(output);
    });
}
