import picocolors from 'picocolors';
import { isComplete, type Profile } from '../profile/model';
import { FIELDS, leadingField, valueOf } from '../query/fields';
import { query } from '../query/query';
import { ProfileView } from '../query/view';
import { printable } from '../text/escape';
import { formatShare } from '../text/numbers';
import { gcSummary } from '../timeline/summary';
import { lineLabel } from './labels';
import { caveats, formatValue, headline, headlineFields, qualified, shareOf } from './phrases';
import { textTable, type Column } from './table';

const TOP_LINES = 5;

/** What `run` prints at the end: the totals, the top lines and the warnings. It ends with a newline. */
export function renderSummary(profile: Profile, { color }: { color: boolean }): string {
  const colors = picocolors.createColors(color);
  const view = new ProfileView(profile);
  const [lead, fields] = [leadingField(profile), headlineFields(profile)];
  const { rows } = query(view, { by: ['line'], charge: 'own', top: TOP_LINES });
  const figureColumns = [...fields.map((field) => FIELDS[field].heading), 'Share'];
  const table = textTable(
    {
      columns: [
        ...figureColumns.map((heading): Column => ({ heading, kind: 'figure' })),
        { heading: profile.run.granularity === 'function' ? 'Function at' : 'Line', kind: 'name' },
      ],
      rows: rows.map(({ frame, figures }) => [
        ...fields.map((field) => formatValue(profile, field, valueOf(figures, field))),
        formatShare(shareOf(figures, view.totals, lead) ?? 0),
        lineLabel(view, frame),
      ]),
    },
    (text, row) => (row < 0 ? colors.dim(text) : text),
  );
  const gc = gcSummary(profile);
  const processes = profile.processes.length > 1 ? ` in ${profile.processes.length} processes` : '';
  return [
    colors.bold(qualified(profile, `Allocated ${headline(profile, view.totals)}${processes}`)),
    ...(rows.length > 0 ? table.map((line) => `  ${line}`) : []),
    ...(gc ? [gc.text] : []),
    ...caveats(profile).map((text) => (isComplete(profile) ? colors.dim : colors.yellow)(printable(text))),
    '',
  ].join('\n');
}
