import type { Command } from 'commander';
import { makeReport, reportPage } from '../../analysis/report/report';
import { reportAsCsv, reportAsJson } from '../../analysis/report/report-data';
import { profileLabel } from '../../analysis/wording/labels';
import { caveats } from '../../analysis/wording/phrases';
import { printable } from '../../base/text/escape';
import { fieldsOf, requireField, FIELD_NAMES, type Field } from '../../model/profile/fields';
import { parseCondition } from '../../model/query/filter';
import { openLocal } from '../open-local';
import { addProjectOptions, addQueryOptions, formatOption, listOf, type QueryFlags } from '../options';
import { render } from '../render';
import { examples } from '../terminal';

interface ReportFlags extends QueryFlags {
  fields?: (Field | 'all')[];
  format: 'text' | 'json' | 'csv' | 'markdown' | 'html';
}

/** Carries out `heapline report` and returns what to print. */
async function reportCommand(file: string, flags: ReportFlags): Promise<string> {
  const { by, charge, sort, top, format } = flags;
  const where = flags.where?.map(parseCondition);
  const { view, profile } = await openLocal(file, flags);

  if (format === 'html') {
    const { renderFlameHtml } = await import('../../analysis/flame/html');
    return renderFlameHtml(view, {
      field: sort && requireField(profile, sort),
      title: profileLabel(profile, file),
      where,
      charge,
    });
  }
  const fields = flags.fields?.flatMap((field) => (field === 'all' ? fieldsOf(profile) : requireField(profile, field)));
  const report = makeReport(view, { by, charge, where, sort, top });
  if (format !== 'csv')
    return render(format, { page: () => reportPage(report, fields), json: () => reportAsJson(report, fields) });
  for (const caveat of caveats(profile)) process.stderr.write(`heapline: ${printable(caveat)}\n`);
  return reportAsCsv(report, fields);
}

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
      process.stdout.write(await reportCommand(file, flags));
    });
}
