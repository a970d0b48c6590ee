import type { Figures } from '../profile/metrics';
import type { Profile } from '../profile/model';
import type { SourcePosition } from '../protocol/tree';
import { FIELDS, fieldsOf, valueOf, type Field } from '../query/fields';
import { formatValue, shareOf } from '../report/phrases';
import { markdownTable } from '../report/table';
import { escapeMarkdown } from '../text/escape';
import { formatShare } from '../text/numbers';

/** A name that opens its source when clicked. Only ever a `file:` link, so hovers need no trust. */
export function sourceLink(name: string, position: SourcePosition | undefined): string {
  return position ? `[${escapeMarkdown(name)}](${position.uri}#L${position.line + 1})` : escapeMarkdown(name);
}

/** The fields that say something about these figures: no malloc rows for a line that made only objects. */
export function tellingFields(profile: Profile, figures: Figures): Field[] {
  const isMalloc = (field: Field) => field.startsWith('malloc');
  const fields = fieldsOf(profile);
  const used = new Set(fields.filter((field) => valueOf(figures, field)).map(isMalloc));
  return fields.filter((field) => used.size === 0 || used.has(isMalloc(field)));
}

/** Every figure on a row of its own, with its share if `totals` is given. */
export function figuresTable(profile: Profile, figures: Figures, totals?: Figures): string {
  const [, , ...rows] = markdownTable({
    columns: Array.from({ length: totals ? 3 : 2 }, () => ({ heading: '', kind: 'figure' })),
    rows: tellingFields(profile, figures).map((field) => {
      const share = totals && shareOf(figures, totals, field);
      const cells = [FIELDS[field].label, formatValue(profile, field, valueOf(figures, field))];
      return totals ? [...cells, share === undefined ? '' : formatShare(share)] : cells;
    }),
  });
  return [...(totals ? ['| | | |', '|:--|--:|--:|'] : ['| | |', '|:--|--:|']), ...rows].join('\n');
}
