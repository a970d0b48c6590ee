import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import type { Position } from '../../model/source/parse';
import { readSource } from '../../model/source/source-text';
import type { Advice, Range } from './advice';

/** To Ruby this is white space. To LSP it ends a line, and editors differ: VS Code turns it into a newline. */
const LONE_CR = /\r(?!\n)/;

function isUtf8File(path: string): boolean {
  try {
    return isUtf8(readFileSync(path));
  } catch {
    return true;
  }
}

/** Why editing `text` and saving it as the file would change more than the edit, if it would. */
export function editHazard(path: string, text: string, { inEditor }: { inEditor: boolean }): string | undefined {
  if (text.includes('\ufffd') && !isUtf8File(path)) return 'some characters of this file were not read in its encoding';
  if (inEditor && (LONE_CR.test(text) || LONE_CR.test(readSource(path) ?? '')))
    return 'this file has a carriage return within a line, which editors take for its end';
  return undefined;
}

export function withoutFix(advice: Advice, hazard: string): Advice {
  return advice.fix ? { ...advice, fix: undefined, whyNoFix: hazard } : advice;
}

/** Ranges by Ruby's lines, as ranges by LSP's. */
export function withLspRanges(advice: Advice, text: string): Advice {
  if (!LONE_CR.test(text)) return advice;
  const lines = text.split('\n');
  const position = ({ line, character }: Position): Position => {
    const before = [...lines.slice(0, line), lines[line]!.slice(0, character)].join('\n').split(/\r\n?|\n/);
    return { line: before.length - 1, character: before.at(-1)!.length };
  };
  const range = ({ start, end }: Range) => ({ start: position(start), end: position(end) });
  const { fix } = advice;
  const edits = fix?.edits.map((edit) => ({ ...edit, range: range(edit.range) })) ?? [];
  return { ...advice, range: range(advice.range), fix: fix && { ...fix, edits } };
}
