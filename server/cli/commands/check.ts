import { Option, type Command } from 'commander';
import { parseLimit, readBudgets, type Budget, type Limit } from '../../analysis/compare/budgets';
import { checkAsJson, checkPage, runCheck } from '../../analysis/compare/check';
import { Comparison } from '../../analysis/compare/comparison';
import { NOISE_FLOORS } from '../../analysis/compare/noise';
import { UserError } from '../../base/user-error';
import { NO_UNIT } from '../../model/profile/units';
import type { Charge } from '../../model/profile/vocabulary';
import { parseCondition } from '../../model/query/filter';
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

const DEFAULT_INCREASE_PERCENT = 5;

function parseFlag(kind: Limit['kind'], text: string): Limit {
  const flag = kind === 'max' ? '--max' : '--max-increase';
  const [, name, amount] = /^\s*(\w+)\s*=(.*)$/s.exec(text) ?? [];
  if (!name) throw new UserError(`${flag}: "${text}" is not a limit.`, 'Write FIELD=AMOUNT, such as bytes=50MB.');
  return parseLimit(kind, name, amount!, flag);
}

/** A baseline that no limit speaks of is there to catch regressions all the same. */
function defaultLimits({ fields }: Comparison): Limit[] {
  const usual = fields.filter((field) => field === 'bytes' || field === 'objects');
  return (usual.length > 0 ? usual : fields.slice(0, 1)).map((field) => {
    return { field, kind: 'maxIncrease', amount: DEFAULT_INCREASE_PERCENT, isPercent: true };
  });
}

function defaultCallLimits({ before, after }: Comparison): Limit[] {
  const hasQueries = [before, after].every(({ profile }) =>
    profile.units?.some(({ queries }) => queries !== undefined),
  );
  const leeways: [Limit['field'], number][] = [
    ['bytesPerCall', NOISE_FLOORS.whole.bytes],
    ['objectsPerCall', NOISE_FLOORS.whole.count],
    ['queriesPerCall', 1],
  ];
  return leeways
    .filter(([field]) => hasQueries || field !== 'queriesPerCall')
    .map(([field, leeway]) => ({
      field,
      kind: 'maxIncrease',
      amount: DEFAULT_INCREASE_PERCENT,
      isPercent: true,
      leeway,
    }));
}

/** Carries out `heapline check`. */
async function checkCommand(file: string, flags: CheckFlags): Promise<{ output: string; passed: boolean }> {
  const where = flags.where?.map(parseCondition) ?? [];
  const limits = (['max', 'maxIncrease'] as const).flatMap(
    (kind) => flags[kind]?.map((text) => parseFlag(kind, text)) ?? [],
  );
  const byUnit = flags.by === 'unit';
  const budgets: Budget[] = [...(flags.budgets ? await readBudgets(flags.budgets) : []), { where, byUnit, limits }];
  if (!flags.baseline && !flags.budgets && limits.length === 0)
    throw new UserError('There is nothing to check.', 'Give --max, --baseline or --budgets.');

  const { view } = await openLocal(file, flags);
  const comparison = flags.baseline ? new Comparison((await openLocal(flags.baseline, flags)).view, view) : undefined;
  const limitsGrowth = budgets.some((budget) => budget.limits.some(({ kind }) => kind === 'maxIncrease'));
  const isPerCall = byUnit || where.some(({ key, value }) => key === 'unit' && value !== NO_UNIT);
  if (comparison && !limitsGrowth)
    limits.push(...(isPerCall ? defaultCallLimits(comparison) : defaultLimits(comparison)));
  const stray = where.length > 0 ? 'where' : byUnit && 'by';
  if (stray && limits.length === 0)
    throw new UserError(
      `--${stray} does not apply to a budget file.`,
      `Give each budget in the file its own "${stray}".`,
    );

  const check = runCheck(view, budgets, { charge: flags.charge, comparison, allowIncomplete: flags.allowIncomplete });
  return {
    passed: check.passed,
    output: render(flags.format, { page: () => checkPage(check), json: () => checkAsJson(check) }),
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
