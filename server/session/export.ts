// Writes a profile for other tools, or for another machine.
import { renderFlameHtml } from '../analysis/flame/html';
import { UserError } from '../base/user-error';
import { writeFileAtomically } from '../base/write-file';
import { exportableFields, exportProfile } from '../formats/export';
import { EXPORT_FORMAT_NAMES, EXPORT_FORMATS, formatByEnding } from '../formats/export/formats';
import { FIELDS, type Field } from '../model/profile/fields';
import { writeProfile } from '../model/profile/file';
import type { Condition } from '../model/query/filter';
import { within } from '../model/query/scope';
import type { LocalProfile } from '../model/source/local-profile';
import { realPath } from '../model/source/path-map';
import type { ExportChoice, ExportFormat } from '../protocol/export';
import type { Session } from './session';

export { EXPORT_FORMAT_NAMES };

/** The format in which to export `file`: the one that is wanted, or the one that the output's name stands for. */
export function chooseFormat(file: string, output?: string, wanted?: ExportFormat): ExportFormat {
  const format = wanted ?? formatByEnding(output ?? '');
  if (!format) {
    const problem = output ? `The name ${output} does not say which format to write.` : 'No format was named.';
    throw new UserError(problem, `Add --format with one of ${EXPORT_FORMAT_NAMES.join(', ')}.`);
  }
  if (output && realPath(output) === realPath(file)) {
    throw new UserError(`The export would replace ${file}, which it is made from.`, 'Name another file.');
  }
  return format;
}

/** The content of an export of the units and phases that pass `scope`. */
export function exportContent({ view }: LocalProfile, format: ExportFormat, metric?: Field, scope?: Condition[]) {
  return exportProfile(within(view, scope), format, metric);
}

/** The view's metric, if the format can hold it. */
function metricFor(session: Session, format: ExportFormat): Field | undefined {
  const fields = exportableFields(session.requireProfile().view, format);
  return fields.includes(session.metric) ? session.metric : fields[0];
}

/** The formats that can hold the profile on show. */
export function exportChoices(session: Session): ExportChoice[] {
  const choices = EXPORT_FORMAT_NAMES.flatMap((format): ExportChoice[] => {
    const [{ endings, readers, holdsOneMetric }, metric] = [EXPORT_FORMATS[format], metricFor(session, format)];
    const only = metric && holdsOneMetric ? `${FIELDS[metric].label} only, for` : 'For';
    return metric ? [{ format, description: `${only} ${readers}`, ending: endings[0] }] : [];
  });
  return [
    { format: 'html', description: 'The flame graph as one page that works offline', ending: '.html' },
    ...choices,
    { format: 'heapline', description: 'The whole profile, for Heapline on any machine', ending: '.heapline' },
  ];
}

export async function exportShown(session: Session, format: ExportChoice['format'], path: string): Promise<void> {
  const { view, label } = session.requireProfile();
  if (format === 'heapline') await writeProfile(path, view.whole.profile);
  else if (format === 'html')
    await writeFileAtomically(path, await renderFlameHtml(view, { field: session.metric, title: label }));
  else if (EXPORT_FORMAT_NAMES.includes(format))
    await writeFileAtomically(path, exportProfile(view.whole, format, metricFor(session, format)));
  else throw new UserError(`"${format}" is not a format.`, `Choose html, heapline, ${EXPORT_FORMAT_NAMES.join(', ')}.`);
}
