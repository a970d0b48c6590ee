import type picocolors from 'picocolors';
import { escapeMarkdown, printable } from '../../base/text/escape';
import type { Heat } from '../../protocol/annotations';
import { markdownTable, textTable, type Table } from './table';

export type Colors = ReturnType<typeof picocolors.createColors>;

export type Tone = 'plain' | 'title' | 'quiet' | 'good' | 'warm' | 'bad';

/** A sentence or a table, all plain text. A table's `tones` colour the figures of each row. */
export type Block = { text: string; tone?: Tone } | (Table & { tones?: Tone[] });

/** Something for people to read, in a terminal or as Markdown: groups of blocks with space between the groups. */
export type Page = Block[][];

export const HEAT_TONES: Record<Heat, Tone> = { 0: 'plain', 1: 'plain', 2: 'warm', 3: 'warm', 4: 'bad' };

export function paint(colors: Colors, tone: Tone = 'plain', text: string): string {
  const { bold, dim, green, yellow, red } = colors;
  return { plain: String, title: bold, quiet: dim, good: green, warm: yellow, bad: red }[tone](text);
}

export function pageAsText(page: Page, colors: Colors, widthOf?: (text: string) => number): string {
  const linesOf = (block: Block) =>
    'text' in block
      ? [paint(colors, block.tone, printable(block.text))]
      : textTable(
          block,
          (text, row, column) => {
            const isFigure = block.columns[column]!.kind === 'figure';
            return paint(colors, row < 0 ? 'quiet' : isFigure ? block.tones?.[row] : 'plain', text);
          },
          widthOf,
        );
  const groups = page.filter((group) => group.length > 0);
  return `${groups.map((group) => group.flatMap(linesOf).join('\n')).join('\n\n')}\n`;
}

export function pageAsMarkdown(page: Page): string {
  const blocks = page.flat().map((block) => {
    if (!('text' in block)) return markdownTable(block).join('\n');
    const text = escapeMarkdown(block.text.trim());
    return block.tone === 'title' ? `**${text}**` : text;
  });
  return `${blocks.join('\n\n')}\n`;
}
