import type { Command } from 'commander';
import { Comparison } from '../../analysis/compare/comparison';
import { diffAsCsv, diffAsJson, diffPage, makeDiff } from '../../analysis/compare/diff';
import { makeUnitDiff, unitDiffAsCsv, unitDiffAsJson, unitDiffPage } from '../../analysis/compare/unit-diff';
import { printable } from '../../base/text/escape';
import { parseCondition } from '../../model/query/filter';
import { openLocal } from '../open-local';
import { addProjectOptions, addQueryOptions, formatOption, lineSort, type QueryFlags } from '../options';
import { render } from '../render';
import { examples } from '../terminal';

interface DiffFlags extends QueryFlags {
  format: 'text' | 'json' | 'csv' | 'markdown';
}

/** Carries out `heapline diff` and returns what to print. */
async function diffCommand(beforeFile: string, afterFile: string, flags: DiffFlags): Promise<string> {
  const { by, charge, sort, top, format } = flags;
  const where = flags.where?.map(parseCondition);
  const [before, after] = [await openLocal(beforeFile, flags), await openLocal(afterFile, flags)];
  const comparison = new Comparison(before.view, after.view);
  const { notice } = comparison;
  if (notice && format === 'csv') process.stderr.write(`heapline: ${printable(notice)}\n`);
  if (by.includes('unit')) {
    const diff = makeUnitDiff(comparison, { by, charge, where, top }, sort);
    return format === 'csv'
      ? unitDiffAsCsv(diff)
      : render(format, { page: () => unitDiffPage(diff), json: () => unitDiffAsJson(diff) });
  }
  const diff = makeDiff(comparison, { by, charge, where, sort: lineSort(flags), top });
  return format === 'csv'
    ? diffAsCsv(diff)
    : render(format, { page: () => diffPage(diff), json: () => diffAsJson(diff) });
}

const EXAMPLES = examples(
  ['heapline diff before.heapline after.heapline', 'the lines that changed most, matched through the edits'],
  ['heapline diff before.heapline after.heapline --by unit', 'what one call of each request, job or test costs now'],
  ['heapline diff before.heapline after.heapline --by class --sort retainedBytes', 'what stays alive now'],
  ['heapline diff before.heapline after.heapline --format markdown', 'a comment for a pull request'],
);

export function register(program: Command): void {
  const command = program
    .command('diff')
    .description('rank what changed between two profiles')
    .argument('<before>', 'the baseline')
    .argument('<after>', 'the later profile');
  addQueryOptions(command).addOption(formatOption('text', 'json', 'csv', 'markdown'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (before: string, after: string, flags: DiffFlags) => {
      process.stdout.write(await diffCommand(before, after, flags));
    });
}
