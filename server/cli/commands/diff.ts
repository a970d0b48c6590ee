import type { Command } from 'commander';
import { diffAsCsv, diffAsJson, diffPage } from '../../analysis/compare/diff';
import { unitDiffAsCsv, unitDiffAsJson, unitDiffPage } from '../../analysis/compare/unit-diff';
import { diffFrame } from '../../analysis/compare/verdict-page';
import { printable } from '../../base/text/escape';
import { diff } from '../../session/diff';
import { openLocal } from '../open-local';
import { addProjectOptions, addQueryOptions, formatOption, type QueryFlags } from '../options';
import { queryOf } from '../query-flags';
import { render } from '../render';
import { examples } from '../terminal';

interface DiffFlags extends QueryFlags {
  format: 'text' | 'json' | 'csv' | 'markdown';
}

/** Carries out `heapline diff` and returns what to print. */
async function diffCommand(beforeFile: string, afterFile: string, flags: DiffFlags): Promise<string> {
  const { format } = flags;
  const isForPeople = format === 'text' || format === 'markdown' || flags.asShown === true;
  const open = (file: string) => openLocal(file, flags, { skipsPassThroughs: isForPeople });
  const request = { ...queryOf(flags), isForPeople };
  const found = diff(await open(beforeFile), await open(afterFile), request);
  if (format === 'csv') {
    const { notice } = found.comparison;
    if (notice) process.stderr.write(`heapline: ${printable(notice)}\n`);
    return found.isPerCall ? unitDiffAsCsv(found) : diffAsCsv(found);
  }
  return found.isPerCall
    ? render(format, {
        page: () => unitDiffPage(found, ...diffFrame(found.verdict)),
        json: () => unitDiffAsJson(found),
      })
    : render(format, { page: () => diffPage(found, ...diffFrame(found.verdict)), json: () => diffAsJson(found) });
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
