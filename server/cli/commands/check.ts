import { Option, type Command } from 'commander';
import { parseLimit, readBudgets, type Limit } from '../../analysis/compare/budgets';
import { checkAsJson, checkPage } from '../../analysis/compare/check';
import { UserError } from '../../base/user-error';
import type { Charge } from '../../model/profile/vocabulary';
import { parseCondition } from '../../model/query/filter';
import { check } from '../../session/check';
import { openLocal } from '../open-local';
import { addProjectOptions, chargeOption, formatOption, repeatable, whereOption, type ProjectFlags } from '../options';
import { render } from '../render';
import { examples } from '../terminal';

interface CheckFlags extends ProjectFlags {
  max?: string[];
  maxIncrease?: string[];
  baseline?: string;
  budgets?: string;
  where?: string[];
  by?: 'unit';
  charge: Charge;
  allowIncomplete?: boolean;
  format: 'text' | 'json' | 'markdown';
}

function parseFlag(kind: Limit['kind'], text: string): Limit {
  const flag = kind === 'max' ? '--max' : '--max-increase';
  const [, name, amount] = /^\s*(\w+)\s*=(.*)$/s.exec(text) ?? [];
  if (!name) throw new UserError(`${flag}: "${text}" is not a limit.`, 'Write FIELD=AMOUNT, such as bytes=50MB.');
  return parseLimit(kind, name, amount!, flag);
}

/** Carries out `heapline check`. */
async function checkCommand(file: string, flags: CheckFlags): Promise<{ output: string; passed: boolean }> {
  const where = flags.where?.map(parseCondition) ?? [];
  const limits = (['max', 'maxIncrease'] as const).flatMap(
    (kind) => flags[kind]?.map((text) => parseFlag(kind, text)) ?? [],
  );
  const budgets = flags.budgets ? await readBudgets(flags.budgets) : [];
  if (!flags.baseline && !flags.budgets && limits.length === 0)
    throw new UserError('There is nothing to check.', 'Give --max, --baseline or --budgets.');

  const result = check(await openLocal(file, flags), {
    budgets,
    given: { where, byUnit: flags.by === 'unit', limits },
    baseline: flags.baseline ? await openLocal(flags.baseline, flags) : undefined,
    charge: flags.charge,
    allowIncomplete: flags.allowIncomplete,
  });
  return {
    passed: result.passed,
    output: render(flags.format, { page: () => checkPage(result), json: () => checkAsJson(result) }),
  };
}

const EXAMPLES = examples(
  ['heapline check profile.heapline --max bytes=50MB --max retainedObjects=10k', 'budgets for the whole run'],
  ['heapline check profile.heapline --where file=app/models --max objects=200k', 'a budget for one folder'],
  ['heapline check profile.heapline --baseline main.heapline --max-increase bytes=2%', 'fail on a regression'],
  ['heapline check profile.heapline --baseline main.heapline --by unit', 'fail if a call of any unit costs more'],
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
    .addOption(
      new Option('--by <key>', 'judge one call of each request, job or test, and not the whole run').choices(['unit']),
    )
    .addOption(whereOption())
    .addOption(chargeOption())
    .option('--allow-incomplete', 'let an incomplete profile pass, or a failed run that has no baseline')
    .addOption(formatOption('text', 'json', 'markdown'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: CheckFlags) => {
      const { output, passed } = await checkCommand(file, flags);
      process.exitCode = passed ? 0 : 1;
      process.stdout.write(output);
    });
}
