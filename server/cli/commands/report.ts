import { Option, type Command } from 'commander';
import { beneathAsCsv, beneathAsJson, beneathPage } from '../../analysis/report/beneath-report';
import { reportPage } from '../../analysis/report/report';
import { reportAsCsv, reportAsJson } from '../../analysis/report/report-data';
import { profileLabel } from '../../analysis/wording/labels';
import { caveats } from '../../analysis/wording/phrases';
import { printable } from '../../base/text/escape';
import { fieldsOf, requireField, FIELD_NAMES, type Field } from '../../model/profile/fields';
import { flamePage, rank, rankBeneath } from '../../session/report';
import { openLocal } from '../open-local';
import { addProjectOptions, addQueryOptions, formatOption, listOf, type QueryFlags } from '../options';
import { queryOf } from '../query-flags';
import { render } from '../render';
import { examples } from '../terminal';

interface ReportFlags extends QueryFlags {
  fields?: (Field | 'all')[];
  beneath?: string;
  format: 'text' | 'json' | 'csv' | 'markdown' | 'html';
}

/** Carries out `heapline report` and returns what to print. */
async function reportCommand(file: string, flags: ReportFlags): Promise<string> {
  const { format, beneath } = flags;
  const isForPeople = format === 'text' || format === 'markdown' || flags.asShown === true;
  const request = { ...queryOf(flags), isForPeople };
  const local = await openLocal(file, flags, { skipsPassThroughs: isForPeople });
  const { profile } = local;

  if (format === 'html') return flamePage(local, profileLabel(profile, file), request, beneath);
  const fields = flags.fields?.flatMap((field) => (field === 'all' ? fieldsOf(profile) : requireField(profile, field)));
  if (format === 'csv') for (const caveat of caveats(profile)) process.stderr.write(`heapline: ${printable(caveat)}\n`);
  if (beneath !== undefined) {
    const report = rankBeneath(local, beneath, request);
    if (format === 'csv') return beneathAsCsv(report, fields);
    return render(format, { page: () => beneathPage(report, fields), json: () => beneathAsJson(report, fields) });
  }
  const report = rank(local, request);
  if (format === 'csv') return reportAsCsv(report, fields);
  return render(format, { page: () => reportPage(report, fields), json: () => reportAsJson(report, fields) });
}

const EXAMPLES = examples(
  ['heapline report profile.heapline', 'the lines of your code that allocate the most bytes'],
  ['heapline report profile.heapline --by unit', 'what one call of each request, job or test costs'],
  ['heapline report profile.heapline --where phase=loading --by gem', 'what each gem costs to load'],
  ['heapline report profile.heapline --by line,class --sort retainedBytes', 'what stays alive, and who made it'],
  ['heapline report profile.heapline --beneath app/user.rb:12', 'the calls under one line, the largest first'],
  ['heapline report profile.heapline --by gem --charge self', 'the gems in which objects are born'],
  ['heapline report profile.heapline --by method --charge total', 'methods, with all that they call'],
  ['heapline report profile.heapline --where class=String --top 0 --format json', 'every line that makes strings'],
  ['heapline report profile.heapline --format html > flame.html', 'a flame graph that works offline'],
);

export function register(program: Command): void {
  const command = program
    .command('report')
    .description('rank the lines, methods, files, gems, classes, processes or units of a profile')
    .argument('<file>', 'a .heapline file, or any format that Heapline imports');
  addQueryOptions(command)
    .addOption(
      new Option('--beneath <file:line>', 'rank the calls under this line; charges total')
        .conflicts('by')
        .implies({ charge: 'total' }),
    )
    .option('--fields <fields>', 'the figures to show, as named for --sort, or all', listOf([...FIELD_NAMES, 'all']))
    .addOption(formatOption('text', 'json', 'csv', 'markdown', 'html'));
  addProjectOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (file: string, flags: ReportFlags) => {
      process.stdout.write(await reportCommand(file, flags));
    });
}
