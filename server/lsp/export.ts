import { renderFlameHtml } from '../analysis/flame/html';
import { UserError } from '../base/user-error';
import { writeFileAtomically } from '../base/write-file';
import { exportableFields, exportProfile } from '../formats/export';
import { EXPORT_FORMAT_NAMES, EXPORT_FORMATS } from '../formats/export/formats';
import { FIELDS } from '../model/profile/fields';
import { writeProfile } from '../model/profile/file';
import { ExportChoicesRequest, ExportRequest, type ExportFormat, type ExportChoice } from '../protocol/export';
import type { FeatureContext } from './context';

export function register(context: FeatureContext): void {
  /** The view's metric, if the format can hold it. */
  const metricFor = (format: ExportFormat) => {
    const fields = exportableFields(context.requireProfile().view, format);
    return fields.includes(context.metric) ? context.metric : fields[0];
  };

  context.onRequest(ExportChoicesRequest, () => {
    const choices = EXPORT_FORMAT_NAMES.flatMap((format): ExportChoice[] => {
      const [{ endings, readers, holdsOneMetric }, metric] = [EXPORT_FORMATS[format], metricFor(format)];
      const only = metric && holdsOneMetric ? `${FIELDS[metric].label} only, for` : 'For';
      return metric ? [{ format, description: `${only} ${readers}`, ending: endings[0] }] : [];
    });
    return [
      { format: 'html', description: 'The flame graph as one page that works offline', ending: '.html' },
      ...choices,
      { format: 'heapline', description: 'The whole profile, for Heapline on any machine', ending: '.heapline' },
    ] satisfies ExportChoice[];
  });

  context.onRequest(ExportRequest, async ({ format, path }) => {
    const { view, label } = context.requireProfile();
    if (format === 'heapline') await writeProfile(path, view.whole.profile);
    else if (format === 'html')
      await writeFileAtomically(path, await renderFlameHtml(view, { field: context.metric, title: label }));
    else if (EXPORT_FORMAT_NAMES.includes(format))
      await writeFileAtomically(path, exportProfile(view.whole, format, metricFor(format)));
    else
      throw new UserError(`"${format}" is not a format.`, `Choose html, heapline, ${EXPORT_FORMAT_NAMES.join(', ')}.`);
    return null;
  });
}
