import { InvalidArgumentError, type Command } from 'commander';
import { DEFAULT_THRESHOLD_PERCENT } from '../../analysis/advice/threshold';
import { toDoRecord } from '../../analysis/advice/to-do-wording';
import { adviceRecord, withheldMessage } from '../../analysis/advice/wording';
import { isComplete } from '../../model/profile/model';
import { parseScope } from '../../model/query/scope';
import { listAdvice, type Plan } from '../../session/advice';
import { openLocal } from '../open-local';
import { addProjectOptions, formatOption, scopeOption, type ProjectFlags } from '../options';
import { colorsFor, examples } from '../terminal';
import { planAsText } from '../to-do-text';

interface AdviseFlags extends ProjectFlags {
  threshold: number;
  where?: string[];
  format: 'text' | 'json';
}

const MOST_METHODS = 5;

function planAsJson({ view, listed, withheld, run, units, costliestMethods }: Plan): object {
  const { profile } = view;
  const indexes = new Map(listed.map((item, at) => [item, at]));
  const lists = [run, ...units.filter(({ entries }) => entries.length > 0)];
  return {
    complete: isComplete(profile),
    warnings: profile.warnings,
    advice: listed.map(({ file, line, advice }) => ({ file, line, ...adviceRecord(profile, advice) })),
    withheld: withheld.map(({ file, line, withheld: it }) => ({
      file,
      line,
      rule: it.rule,
      message: withheldMessage(it),
    })),
    toDo: lists.map((list) => toDoRecord(profile, list, (item) => indexes.get(item)!)),
    costliestMethods: costliestMethods(undefined, MOST_METHODS).map(({ method, file, line, objects, bytes }) => ({
      ...{ method, file: view.fileName(file), line, objects, bytes },
    })),
  };
}

/** Carries out `heapline advise` and returns what to print. */
async function adviseCommand(path: string, flags: AdviseFlags): Promise<string> {
  const local = await openLocal(path, flags, {
    focus: parseScope(flags.where),
    skipsPassThroughs: flags.format === 'text',
  });
  const plan = await listAdvice(local, path, flags.threshold);
  if (flags.format === 'json') return `${JSON.stringify(planAsJson(plan), null, 2)}\n`;
  return planAsText(plan, flags.threshold, colorsFor(process.stdout));
}

const EXAMPLES = examples(
  ['heapline advise profile.heapline', 'what to do, the most worth first'],
  ['heapline advise profile.heapline --where unit=DigestJob', 'the list of one request, job or test'],
  ['heapline advise profile.heapline --threshold 5 --format json', 'only the large ones, for a program'],
);

function share(text: string): number {
  if (/^\d*\.?\d+%?$/.test(text) && parseFloat(text) <= 100) return parseFloat(text);
  throw new InvalidArgumentError('Expected a percentage from 0 to 100.');
}

export function register(program: Command): void {
  const command = program
    .command('advise')
    .description('list what to change in your Ruby code, and what each is worth; changes no file')
    .argument('<file>', 'the profile')
    .option('--threshold <percent>', 'the least share of all objects or bytes', share, DEFAULT_THRESHOLD_PERCENT)
    .addOption(scopeOption())
    .addOption(formatOption('text', 'json'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: AdviseFlags) => {
      process.stdout.write(await adviseCommand(file, flags));
    });
}
