import { fieldsOf, requireField, type Field } from '../query/fields';
import { parseCondition } from '../query/filter';
import { profileLabel } from '../report/labels';
import { caveats } from '../report/phrases';
import { makeReport, reportPage } from '../report/report';
import { reportAsCsv, reportAsJson } from '../report/report-data';
import { printable } from '../text/escape';
import { openLocal } from './open-local';
import type { QueryFlags } from './options';
import { render } from './render';

export interface ReportFlags extends QueryFlags {
  fields?: (Field | 'all')[];
  format: 'text' | 'json' | 'csv' | 'markdown' | 'html';
}

/** Carries out `heapline report` and returns what to print. */
export async function reportCommand(file: string, flags: ReportFlags): Promise<string> {
  const { by, charge, sort, top, format } = flags;
  const where = flags.where?.map(parseCondition);
  const { view, profile } = await openLocal(file, flags);

  if (format === 'html') {
    const { renderFlameHtml } = await import('../flame/html');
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
