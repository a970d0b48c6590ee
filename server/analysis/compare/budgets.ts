import * as z from 'zod/mini';
import { readTextFile } from '../../base/decode';
import { repeatedKey } from '../../base/repeated-key';
import { UserError } from '../../base/user-error';
import { FIELD_NAMES, unitOf, type Field } from '../../model/profile/fields';
import { CALL_FIELD_NAMES, CALL_FIELDS, isCallField, type CallField } from '../../model/profile/units';
import { CHARGES, KEYS, type Charge } from '../../model/profile/vocabulary';
import { checkCondition, type Condition } from '../../model/query/filter';
import { formatCallValue } from '../wording/calls';
import { formatAmount } from '../wording/phrases';

export interface Limit {
  field: Field | CallField;
  /** `max` bounds the figure; `maxIncrease` bounds its growth since the baseline. */
  kind: 'max' | 'maxIncrease';
  amount: number;
  /** The amount is a percentage of the baseline's figure. */
  isPercent: boolean;
  /** Growth up to this much passes, however small the baseline. */
  leeway?: number;
}

export interface Budget {
  name?: string;
  where: Condition[];
  /** By default, the command's. */
  charge?: Charge;
  /** Its limits are for one call of each unit. They are so anyway where it names a unit. */
  byUnit?: boolean;
  limits: Limit[];
}

/** The figure of a line that a limit's field goes with. */
export function figureOf(field: Limit['field']): Field {
  return isCallField(field) ? CALL_FIELDS[field].like : field;
}

export function formatLimited(field: Limit['field'], value: number): string {
  return isCallField(field) ? formatCallValue(field, value) : formatAmount(field, value);
}

const MAX_BUDGET_FILE_BYTES = 2 ** 20;

const MULTIPLES = { '': 1, k: 1e3, m: 1e6, g: 1e9 };
const UNITS: Record<ReturnType<typeof unitOf>, Record<string, number>> = {
  count: MULTIPLES,
  bytes: { ...MULTIPLES, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 },
  generations: { '': 1 },
};
const EXAMPLES = { count: '1200 or 400k', bytes: '1200, 50MB or 1.5GiB', generations: '3' };

/** `place` says where the text came from. A comma can only group thousands, since `1,5` and `0,100` may be decimals. */
export function parseLimit(kind: Limit['kind'], name: string, text: string, place: string): Limit {
  const names = [...FIELD_NAMES, ...CALL_FIELD_NAMES];
  const field = names.find((known) => known === name);
  if (!field) throw new UserError(`${place}: there is no figure "${name}".`, `Use one of ${names.join(', ')}.`);
  const [, digits, unit = ''] = /^\s*([1-9]\d{0,2}(?:[,_]\d{3})+|\d*\.?\d+)\s*([a-z]{0,3}|%)\s*$/i.exec(text) ?? [];
  const isPercent = unit === '%' && kind === 'maxIncrease';
  const multiple = isPercent ? 1 : UNITS[unitOf(figureOf(field))][unit.toLowerCase()];
  if (!digits || !multiple) {
    const remedy = `Write an amount such as ${EXAMPLES[unitOf(figureOf(field))]}${kind === 'max' ? '' : ', or a percentage such as 5%'}.`;
    throw new UserError(`${place}: "${text}" is not a limit for ${field}.`, remedy);
  }
  // Rounded, or 4.1MB would fall a fraction short of 4,100,000.
  return { field, kind, amount: Number((Number(digits.replace(/[,_]/g, '')) * multiple).toPrecision(15)), isPercent };
}

const scalar = z.union([z.string(), z.number()]);
const amounts = z.optional(z.record(z.string(), scalar));

/** Strict, since a misspelt key would turn a check off without a word. */
const budgetFile = z.strictObject({
  budgets: z.array(
    z.strictObject({
      name: z.optional(z.string()),
      where: z.optional(z.partialRecord(z.enum(KEYS), z.union([scalar, z.array(scalar).check(z.minLength(1))]))),
      by: z.optional(z.literal('unit')),
      charge: z.optional(z.enum(CHARGES)),
      max: amounts,
      maxIncrease: amounts,
    }),
  ),
});

export async function readBudgets(file: string): Promise<Budget[]> {
  const remedy = 'A budget file looks like {"budgets": [{"where": {"file": "app/models"}, "max": {"bytes": "50MB"}}]}.';
  const text = await readTextFile(file, MAX_BUDGET_FILE_BYTES);
  // A name in a legacy code page would match nothing, and its budget would pass.
  if (text.includes('\ufffd')) throw new UserError(`${file} is not UTF-8 or UTF-16.`, 'Save it as UTF-8.');
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new UserError(`${file} is not valid JSON: ${(error as Error).message}.`, remedy);
  }
  const repeat = repeatedKey(text);
  if (repeat) {
    throw new UserError(
      `${file}:${repeat.line}: the key "${repeat.key}" is repeated, which would turn the first one off.`,
      'Join the two, as in "max": {"bytes": "50MB", "objects": "400k"}, or give each a budget of its own.',
    );
  }
  const parsed = budgetFile.safeParse(json);
  if (!parsed.success) {
    const issue = parsed.error.issues[0]!;
    const isUnknown = issue.code === 'unrecognized_keys';
    const place = z.core.toDotPath([...issue.path, ...(isUnknown ? [issue.keys[0]!] : [])]) || 'the top level';
    throw new UserError(`${file}: ${place} is ${isUnknown ? 'not a known key' : 'missing or invalid'}.`, remedy);
  }
  if (parsed.data.budgets.length === 0) throw new UserError(`${file} has no budgets.`, remedy);

  return parsed.data.budgets.map((budget, index) => {
    const place = `${file}: budgets[${index}]`;
    const limits = (['max', 'maxIncrease'] as const).flatMap((kind) =>
      Object.entries(budget[kind] ?? {}).map(([name, amount]) => parseLimit(kind, name, String(amount), place)),
    );
    if (limits.length === 0) throw new UserError(`${place} has neither max nor maxIncrease.`, remedy);
    const where = KEYS.flatMap((key) =>
      [budget.where?.[key] ?? []].flat().map((value) => checkCondition({ key, value: String(value) })),
    );
    return { name: budget.name, where, charge: budget.charge, byUnit: budget.by === 'unit', limits };
  });
}
