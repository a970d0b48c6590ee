import { Option, type Command } from 'commander';
import { beneathAsCsv, beneathAsJson, beneathPage, makeBeneathReport } from '../../analysis/report/beneath-report';
import { makeReport, reportPage } from '../../analysis/report/report';
import { reportAsCsv, reportAsJson } from '../../analysis/report/report-data';
import { profileLabel } from '../../analysis/wording/labels';
import { caveats } from '../../analysis/wording/phrases';
import { printable } from '../../base/text/escape';
import { fieldsOf, requireField, FIELD_NAMES, type Field } from '../../model/profile/fields';
import { isCallField, type CallField } from '../../model/profile/units';
import { parseCondition } from '../../model/query/filter';
import { within, workUnlessAsked } from '../../model/query/scope';
import { openLocal } from '../open-local';
import { addProjectOptions, addQueryOptions, formatOption, lineSort, listOf, type QueryFlags } from '../options';
import { render } from '../render';
import { examples } from '../terminal';

interface ReportFlags extends QueryFlags {
  fields?: (Field | 'all')[];
  beneath?: string;
  format: 'text' | 'json' | 'csv' | 'markdown' | 'html';
}

/** People see units by what one call costs, unless they ask otherwise. */
function callSort({ by, sort }: ReportFlags, isForPeople: boolean): CallField | undefined {
  if (sort) return isCallField(sort) ? sort : undefined;
  return isForPeople && by.includes('unit') ? 'bytesPerCall' : undefined;
}

/** Carries out `heapline report` and returns what to print. */
async function reportCommand(file: string, flags: ReportFlags): Promise<string> {
  const { by, charge, top, format, beneath } = flags;
  const sort = lineSort(flags);
  const isForPeople = format === 'text' || format === 'markdown';
  const where = flags.where?.map(parseCondition);
  const { view: whole, profile } = await openLocal(file, { ...flags, skipsPassThroughs: isForPeople });
  const view = isForPeople ? within(whole, by.includes('phase') ? where : workUnlessAsked(profile, where)) : whole;

  if (format === 'html') {
    const { renderFlameHtml } = await import('../../analysis/flame/html');
    return renderFlameHtml(view, {
      field: sort && requireField(profile, sort),
      title: profileLabel(profile, file),
      where: beneath === undefined ? where : [...(where ?? []), { key: 'line', value: beneath }],
      charge,
    });
  }
  const fields = flags.fields?.flatMap((field) => (field === 'all' ? fieldsOf(profile) : requireField(profile, field)));
  if (format === 'csv') for (const caveat of caveats(profile)) process.stderr.write(`heapline: ${printable(caveat)}\n`);
  if (beneath !== undefined) {
    const report = makeBeneathReport(within(view, where), { line: beneath, charge, where, sort, top });
    if (format === 'csv') return beneathAsCsv(report, fields);
    return render(format, { page: () => beneathPage(report, fields), json: () => beneathAsJson(report, fields) });
  }
  const report = makeReport(view, { by, charge, where, sort, top }, callSort(flags, isForPeople));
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
