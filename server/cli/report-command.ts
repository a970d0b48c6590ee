import { fieldsOf, requireField, type Field } from '../query/fields';
import { parseCondition } from '../query/filter';
import { pageAsMarkdown, pageAsText } from '../report/page';
import { caveats } from '../report/phrases';
import { makeReport, reportPage } from '../report/report';
import { reportAsCsv, reportAsJson } from '../report/report-data';
import { printable, printableJson } from '../text/escape';
import { openLocal } from './open-local';
import type { QueryFlags } from './options';
import { colorsFor } from './terminal';

export interface ReportFlags extends QueryFlags {
  fields?: (Field | 'all')[];
  format: 'text' | 'json' | 'csv' | 'markdown' | 'html';
}

/** Carries out `heapline report` and returns what to print. */
export async function reportCommand(file: string, flags: ReportFlags): Promise<string> {
  const { by, charge, sort, top, format } = flags;
  const where = flags.where?.map(parseCondition);
  const { view, profile } = await openLocal(file, flags);

  const fields = flags.fields?.flatMap((field) => (field === 'all' ? fieldsOf(profile) : requireField(profile, field)));
  const report = makeReport(view, { by, charge, where, sort, top });
  switch (format) {
    case 'json':
      return `${printableJson(reportAsJson(report, fields))}\n`;
    case 'csv':
      for (const caveat of caveats(profile)) process.stderr.write(`heapline: ${printable(caveat)}\n`);
      return reportAsCsv(report, fields);
    case 'markdown':
      return pageAsMarkdown(reportPage(report, fields));
    default:
      return pageAsText(reportPage(report, fields), colorsFor(process.stdout));
  }
}
