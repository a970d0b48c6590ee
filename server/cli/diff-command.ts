import { Comparison } from '../compare/comparison';
import { diffAsCsv, diffAsJson, diffPage, makeDiff } from '../compare/diff';
import { parseCondition } from '../query/filter';
import { openLocal } from './open-local';
import type { QueryFlags } from './options';
import { render } from './render';

export interface DiffFlags extends QueryFlags {
  format: 'text' | 'json' | 'csv' | 'markdown';
}

/** Carries out `heapline diff` and returns what to print. */
export async function diffCommand(beforeFile: string, afterFile: string, flags: DiffFlags): Promise<string> {
  const { by, charge, sort, top, format } = flags;
  const where = flags.where?.map(parseCondition);
  const [before, after] = [await openLocal(beforeFile, flags), await openLocal(afterFile, flags)];
  const diff = makeDiff(new Comparison(before.view, after.view), { by, charge, where, sort, top });
  return format === 'csv'
    ? diffAsCsv(diff)
    : render(format, { page: () => diffPage(diff), json: () => diffAsJson(diff) });
}
