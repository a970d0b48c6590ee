import type { Command } from 'commander';
import { addProjectOptions, chargeOption, formatOption, whereOption, wholeNumber } from '../../options';
import { examples } from '../../terminal';

const EXAMPLES = examples(
  ['heapline run --heap -- ruby app.rb', 'record a profile with a heap snapshot'],
  ['heapline heap why profile.heapline app.rb:12', 'see what keeps the objects of a line alive'],
  ['heapline heap why heap.json User', 'the same for a class, in an ObjectSpace.dump_all file'],
  ['heapline heap census profile.heapline', 'count everything in the heap'],
  ['heapline heap diff 1.json 2.json 3.json', 'find objects that came with the second dump and stayed'],
);

const SOURCE = 'a profile with a heap snapshot, or an ObjectSpace.dump_all file';

function withOutputOptions(command: Command, what: string, top: number): Command {
  return command
    .option('--top <n>', `how many ${what}; 0 is all`, wholeNumber, top)
    .addOption(formatOption('text', 'json'));
}

export function register(program: Command): void {
  const snapshots = () => import('./snapshot-commands');
  const dumps = () => import('./dump-commands');
  const heap = program
    .command('heap')
    .description('show who holds the memory, from a heap snapshot or ObjectSpace.dump_all files')
    .addHelpText('after', EXAMPLES);

  addProjectOptions(withOutputOptions(heap.command('why'), 'paths', 5))
    .description('show the reference paths that keep objects alive, and the size held through them')
    .argument('<file>', SOURCE)
    .argument('[subject...]', 'FILE:LINE, a class, or both; with none, the largest holders')
    .addOption(whereOption())
    .addOption(chargeOption())
    .option('--all', 'count objects that were allocated while nothing was recorded, too')
    .action(async (file, subjects, flags) => (await snapshots()).why(file, subjects, flags));

  withOutputOptions(heap.command('census'), 'rows of each table', 15)
    .description('count objects and bytes by class, type and kind')
    .argument('<file>', SOURCE)
    .option('--process <pid>', 'count one process (default: all, added up)')
    .option('--strings', 'list the most duplicated strings of a dump')
    .action(async (file, flags) => (await snapshots()).census(file, flags));

  withOutputOptions(heap.command('diff'), 'rows and paths', 10)
    .description('show the objects that are new in the second dump and, given a third, still in it')
    .argument('<first>', 'an ObjectSpace.dump_all file')
    .argument('<second>', 'a later one of the same process')
    .argument('[third]', 'a still later one')
    .option('-o, --output <file>', 'save those objects as a profile, too')
    .action(async (first, second, third, flags) => (await dumps()).diff([first, second, third ?? []].flat(), flags));

  heap
    .command('import')
    .description('save a dump as a profile, which is small and opens at once')
    .argument('<dump>', 'an ObjectSpace.dump_all file')
    .requiredOption('-o, --output <file>', 'where to save the profile')
    .option('--strings', 'keep the contents of the most duplicated strings')
    .action(async (dump, flags) => (await dumps()).importDump(dump, flags));
}
