import { escapeMarkdown, markdownCode, printable } from '../../base/text/escape';

export interface Column {
  heading: string;
  /** Figures are aligned right. A name comes from a profile, and is shown as code. */
  kind: 'figure' | 'name';
  /** The names are Heapline's own words, and are shown as prose. */
  isProse?: boolean;
}

export interface Table {
  columns: Column[];
  /** Plain text. */
  rows: string[][];
}

/**
 * For a terminal. `paint` may colour a padded cell; the headings are row -1. Names that are not in the last column line
 * up only with a `widthOf` that knows wide characters, which is too slow to load for every run's summary.
 */
export function textTable(
  { columns, rows }: Table,
  paint: (text: string, row: number, column: number) => string,
  widthOf = (text: string) => text.length,
): string[] {
  const lines = [columns.map(({ heading }) => heading), ...rows].map((cells) => cells.map(printable));
  const widths = columns.map((_, at) => lines.reduce((most, cells) => Math.max(most, widthOf(cells[at]!)), 0));
  return lines.map((cells, line) =>
    cells
      .map((cell, at) => {
        const padding = ' '.repeat(widths[at]! - widthOf(cell));
        const padded = columns[at]!.kind === 'figure' ? padding + cell : at < cells.length - 1 ? cell + padding : cell;
        return paint(padded, line - 1, at);
      })
      .join('  '),
  );
}

export function markdownRow(cells: string[]): string {
  return `| ${cells.join(' | ')} |`;
}

export function markdownTable({ columns, rows }: Table): string[] {
  const escape = (cell: string, at: number) =>
    (columns[at]!.kind === 'name' && !columns[at]!.isProse ? markdownCode : escapeMarkdown)(cell);
  return [
    columns.map(({ heading }) => escapeMarkdown(heading)),
    columns.map(({ kind }) => (kind === 'figure' ? '--:' : ':--')),
    ...rows.map((cells) => cells.map(escape)),
  ].map(markdownRow);
}
