import type { Figures } from '../profile/metrics';
import type { Profile } from '../profile/model';
import type { SourcePosition } from '../protocol/tree';
import { FIELDS, fieldsOf, valueOf, type Field } from '../query/fields';
import { formatValue, shareOf } from '../report/phrases';
import { markdownRow } from '../report/table';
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

/** A name and its figures on each row, the first row as the heading. The cells are Markdown already. */
export function hoverTable([heading, ...rows]: string[][]): string {
  if (!heading) return '';
  // VS Code gives the cells of a hover no padding, and beside a long name would break a figure from its unit.
  const padded = (cells: string[]) =>
    cells.map((cell, at) => (at > 0 && cell ? `&emsp;${cell.replaceAll(' ', '\u00a0')}` : cell));
  const alignments = heading.map((_, at) => (at > 0 ? '--:' : ':--'));
  return [padded(heading), alignments, ...rows.map(padded)].map(markdownRow).join('\n');
}

/** Every figure on a row of its own, with its share if `totals` is given. */
export function figuresTable(profile: Profile, figures: Figures, totals?: Figures): string {
  const rows = tellingFields(profile, figures).map((field) => {
    const share = totals && shareOf(figures, totals, field);
    const value = formatValue(profile, field, valueOf(figures, field));
    return [FIELDS[field].label, value, share === undefined ? '' : formatShare(share)].map(escapeMarkdown);
  });
  return hoverTable([['', '', ''], ...rows]);
}
