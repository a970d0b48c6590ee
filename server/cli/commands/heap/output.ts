import { figuresText, mainHolder, type Explanation } from '../../../analysis/heap/explanation';
import { textTable, type Table } from '../../../analysis/wording/table';
import { printable, printableJson } from '../../../base/text/escape';
import { formatBytes } from '../../../base/text/numbers';
import { isComplete, type Profile } from '../../../model/profile/model';
import { colorsFor } from '../../terminal';

export interface OutputFlags {
  top: number;
  format: 'text' | 'json';
}

export const { bold, dim } = colorsFor(process.stdout);

/** Prints blocks of lines with an empty line between them. */
export function print(...blocks: string[][]): void {
  const paragraphs = blocks.filter((block) => block.length > 0).map((block) => block.join('\n'));
  process.stdout.write(`${paragraphs.join('\n\n')}\n`);
}

export function printJson(profile: Profile, answer: object): void {
  print([printableJson({ complete: isComplete(profile), warnings: profile.warnings, ...answer })]);
}

export const tableLines = (table: Table) => textTable(table, (text, row) => (row < 0 ? dim(text) : text));
export const noteLines = (notes: string[]) => notes.map((note) => dim(printable(note)));

export function pathBlocks({ paths }: Explanation): string[][] {
  return paths.map((path) => {
    const holder = mainHolder(path);
    const through = holder ? [`  ${formatBytes(holder.heldBytes)} is held through ${printable(holder.path)}`] : [];
    return [bold(printable(path.path)), `  ${figuresText(path)}`, ...through];
  });
}
