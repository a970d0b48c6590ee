import { parseLimit, readBudgets, type Budget, type Limit } from '../compare/budgets';
import { checkAsJson, checkPage, runCheck } from '../compare/check';
import { Comparison } from '../compare/comparison';
import type { Charge } from '../query/charge';
import { parseCondition } from '../query/filter';
import { UserError } from '../user-error';
import { openLocal } from './open-local';
import type { ProjectFlags } from './options';
import { render } from './render';

export interface CheckFlags extends ProjectFlags {
  max?: string[];
  maxIncrease?: string[];
  baseline?: string;
  budgets?: string;
  where?: string[];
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

/** Carries out `heapline check`. */
export async function checkCommand(file: string, flags: CheckFlags): Promise<{ output: string; passed: boolean }> {
  const where = flags.where?.map(parseCondition) ?? [];
  const limits = (['max', 'maxIncrease'] as const).flatMap(
    (kind) => flags[kind]?.map((text) => parseFlag(kind, text)) ?? [],
  );
  const budgets: Budget[] = [...(flags.budgets ? await readBudgets(flags.budgets) : []), { where, limits }];
  if (!flags.baseline && !flags.budgets && limits.length === 0)
    throw new UserError('There is nothing to check.', 'Give --max, --baseline or --budgets.');

  const { view } = await openLocal(file, flags);
  const comparison = flags.baseline ? new Comparison((await openLocal(flags.baseline, flags)).view, view) : undefined;
  const limitsGrowth = budgets.some((budget) => budget.limits.some(({ kind }) => kind === 'maxIncrease'));
  if (comparison && !limitsGrowth) limits.push(...defaultLimits(comparison));
  if (where.length > 0 && limits.length === 0)
    throw new UserError('--where does not apply to a budget file.', 'Give each budget in the file its own "where".');

  const check = runCheck(view, budgets, { charge: flags.charge, comparison, allowIncomplete: flags.allowIncomplete });
  return {
    passed: check.passed,
    output: render(flags.format, { page: () => checkPage(check), json: () => checkAsJson(check) }),
  };
}
