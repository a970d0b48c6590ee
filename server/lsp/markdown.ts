import { formatValue, shareOf } from '../analysis/wording/phrases';
import { markdownRow } from '../analysis/wording/table';
import { escapeMarkdown } from '../base/text/escape';
import { formatShare } from '../base/text/numbers';
import { FIELDS, fieldsOf, valueOf, type Field } from '../model/profile/fields';
import type { Figures } from '../model/profile/metrics';
import type { Profile } from '../model/profile/model';
import type { SourcePosition } from '../protocol/tree';

const LONG_NAME = 48;

/** A long name gets places at which to wrap, or it would push the figures out of the hover. */
export function wrappingName(name: string): string {
  return escapeMarkdown(name.length > LONG_NAME ? name.replace(/::|[#/_]/g, '$&\u200b') : name);
}

/** A name that opens its source when clicked. Only ever a `file:` link, so hovers need no trust. */
export function sourceLink(name: string, position: SourcePosition | undefined): string {
  return position ? `[${wrappingName(name)}](${position.uri}#L${position.line + 1})` : wrappingName(name);
}

/** The fields that say something about these figures: no malloc rows for a line that made only objects. */
export function tellingFields(profile: Profile, figures: Figures): Field[] {
  const isMalloc = (field: Field) => field.startsWith('malloc');
  const fields = fieldsOf(profile).filter((field) => field !== 'peakBytes' || figures.peakBytes);
  const used = new Set(fields.filter((field) => valueOf(figures, field)).map(isMalloc));
  return fields.filter((field) => used.size === 0 || used.has(isMalloc(field)));
}

/** A name and its figures on each row, the first row as the heading. The cells are Markdown already. */
export function hoverTable([heading, ...rows]: string[][]): string {
  if (!heading) return '';
  // VS Code gives the cells of a hover no padding, and beside a long name would wrap a figure at any space.
  const padded = (cells: string[]) =>
    cells.map((cell, at) => (at > 0 && cell ? `&nbsp;&nbsp;&nbsp;${cell.replaceAll(' ', '\u00a0')}` : cell));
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
