import type { Command } from 'commander';
import { FIELD_NAMES } from '../../query/fields';
import { addProjectOptions, addQueryOptions, formatOption, listOf } from '../options';
import type { ReportFlags } from '../report-command';
import { examples } from '../terminal';

const EXAMPLES = examples(
  ['heapline report profile.heapline', 'the lines of your code that allocate the most bytes'],
  ['heapline report profile.heapline --by line,class --sort retainedBytes', 'what stays alive, and who made it'],
  ['heapline report profile.heapline --by gem --charge self', 'the gems in which objects are born'],
  ['heapline report profile.heapline --by method --charge total', 'methods, with all that they call'],
  ['heapline report profile.heapline --where class=String --top 0 --format json', 'every line that makes strings'],
  ['heapline report profile.heapline --format html > flame.html', 'a flame graph that works offline'],
);

export function register(program: Command): void {
  const command = program
    .command('report')
    .description('rank the lines, methods, files, gems, classes or processes of a profile')
    .argument('<file>', 'a .heapline file, or any format that Heapline imports');
  addQueryOptions(command)
    .option('--fields <fields>', 'the figures to show, as named for --sort, or all', listOf([...FIELD_NAMES, 'all']))
    .addOption(formatOption('text', 'json', 'csv', 'markdown', 'html'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: ReportFlags) => {
      const { reportCommand } = await import('../report-command');
      process.stdout.write(await reportCommand(file, flags));
    });
}
