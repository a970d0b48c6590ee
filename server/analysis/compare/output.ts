// Whether a fix changed what a program printed or answered. Two outputs from before the fix show what varies anyway,
// such as a CSRF token or a time, and only the rest must be the same afterwards.
import { diffArrays } from 'diff';
import type { CapturedOutput } from '../../base/captured-output';
import { sum } from '../../base/sum';

/** Where an output first differs. */
export interface OutputDifference {
  /** 1-based. Absent where the lines come in any order, or the output is not text. */
  line?: number;
  /** The text around that place. Absent where the output is not text. */
  excerpts?: { before: string; after: string };
}

/** `empty`, `varies` and `too-large` say why nothing is known. */
export type OutputChange =
  { kind: 'same' | 'empty' | 'varies' | 'too-large' } | ({ kind: 'changed' } & OutputDifference);

/** The two outputs from before a fix are taken at least this far apart, so that a time in them is seen to vary. */
export const CLOCK_TICK_MS = 1000;

/** A word or one separator, with the spaces before it. A token, a number or a time of day is one word. */
const TOKEN = /[ \t]*(?:[^\t\n\r "'<>,;=&|(){}[\]]+|[^ \t])|[ \t]+/g;
const HAS_WORD = /[\w\x80-\xff]/;

/** Finding more differences than this takes seconds, and leaves little to compare. */
const MOST_EDITS = 4000;
/** A part that grew or shrank between the first two outputs may do so this many times more. */
const GROWTH_ALLOWANCE = 10;
const EXCERPT_TOKENS = { back: 4, ahead: 6 };
const EXCERPT_LENGTH = 30;

/** Tokens that must be there, or a gap for a number of any tokens. `from` is its place in the first output. */
type Part = { from: number } & ({ tokens: string[] } | { least: number; most: number });

interface Pattern {
  parts: Part[];
  /** All of the first output. */
  tokens: string[];
  /** How many of the first output's words vary. */
  varyingWords: number;
  isSorted: boolean;
}

const countWords = (tokens: string[]) => tokens.filter((token) => HAS_WORD.test(token)).length;

/** Each byte is one character, so that any encoding and any binary format can be compared. */
function tokensOf(bytes: Buffer, isSorted: boolean): string[] {
  const text = bytes.toString('latin1');
  return (isSorted ? text.split('\n').sort().join('\n') : text).match(TOKEN) ?? [];
}

/** Stretches that are equal in both, and between them the number of tokens that each has instead. */
function stretchesOf(first: string[], second: string[]) {
  type Stretch = { isEqual: boolean; lengths: [number, number] };
  const stretches: Stretch[] = [];
  const add = (isEqual: boolean, inFirst: number, inSecond: number) => {
    if (stretches.at(-1)?.isEqual !== isEqual) stretches.push({ isEqual, lengths: [0, 0] });
    const { lengths } = stretches.at(-1)!;
    lengths[0] += inFirst;
    lengths[1] += inSecond;
  };
  // Mostly one word stands in the place of another. That needs no search, however often it occurs.
  const isWordForWord =
    first.length === second.length &&
    first.every((token, at) => token === second[at] || (HAS_WORD.test(token) && HAS_WORD.test(second[at]!)));
  if (isWordForWord) {
    first.forEach((token, at) => add(token === second[at], 1, 1));
    return stretches;
  }
  const changes = diffArrays(first, second, { maxEditLength: MOST_EDITS });
  for (const { added, removed, count } of changes ?? [])
    add(!added && !removed, added ? 0 : count, removed ? 0 : count);
  return changes && stretches;
}

function patternOf(first: Buffer, second: Buffer, isSorted: boolean): Pattern | undefined {
  const tokens = tokensOf(first, isSorted);
  const stretches = stretchesOf(tokens, tokensOf(second, isSorted));
  if (!stretches) return undefined;
  let end = 0;
  const parts = stretches.map(({ isEqual, lengths }): Part => {
    const from = end;
    end += lengths[0];
    if (isEqual) return { from, tokens: tokens.slice(from, end) };
    const slack = GROWTH_ALLOWANCE * Math.abs(lengths[0] - lengths[1]);
    return { from, least: Math.max(Math.min(...lengths) - slack, 0), most: Math.max(...lengths) + slack };
  });
  const stableWords = sum(parts.map((part) => ('tokens' in part ? countWords(part.tokens) : 0)));
  return { parts, tokens, varyingWords: countWords(tokens) - stableWords, isSorted };
}

function sharedLength(wanted: string[], tokens: string[], start: number): number {
  let length = 0;
  while (length < wanted.length && wanted[length] === tokens[start + length]) length++;
  return length;
}

/** The place in the pattern's own tokens, and that in `tokens`, at which they part. Undefined if they match. */
function firstMismatch({ parts, tokens: own }: Pattern, tokens: string[]): [number, number] | undefined {
  // Every place in `tokens` at which the next part may begin, in ascending order.
  let starts = [0];
  for (const part of parts) {
    const ends: number[] = [];
    if ('tokens' in part) {
      let best = { start: starts[0] ?? tokens.length, length: 0 };
      for (const start of starts) {
        const length = sharedLength(part.tokens, tokens, start);
        if (length === part.tokens.length) ends.push(start + length);
        else if (length > best.length) best = { start, length };
      }
      if (ends.length === 0) return [part.from + best.length, best.start + best.length];
    } else {
      for (const start of starts) {
        const last = Math.min(start + part.most, tokens.length);
        for (let end = Math.max(start + part.least, (ends.at(-1) ?? -1) + 1); end <= last; end++) ends.push(end);
      }
    }
    starts = ends;
  }
  return starts.at(-1) === tokens.length ? undefined : [own.length, starts.at(-1) ?? tokens.length];
}

function excerptOf(tokens: string[], at: number): string {
  const textOf = (from: number, to: number) => Buffer.from(tokens.slice(from, to).join(''), 'latin1').toString();
  const back = textOf(Math.max(at - EXCERPT_TOKENS.back, 0), at).replace(/^[^]*\n/, '');
  const ahead = textOf(at, at + EXCERPT_TOKENS.ahead).trimEnd();
  // Where the difference is a line's end, the next line shows it.
  const shown = ahead.replace(/(?<=\S)\s*\n[^]*$/, '').replace(/\s*\n\s*/, '⏎');
  return (back.slice(-EXCERPT_LENGTH) + shown.slice(0, 2 * EXCERPT_LENGTH)).trim();
}

function differenceAt([own, other]: [number, number], pattern: Pattern, tokens: string[]): OutputDifference {
  const line = tokens.slice(0, other).filter((token) => token.endsWith('\n')).length + 1;
  const excerpts = { before: excerptOf(pattern.tokens, own), after: excerptOf(tokens, other) };
  return { line: pattern.isSorted ? undefined : line, excerpts };
}

export function compareOutput(before: [CapturedOutput, CapturedOutput], after: CapturedOutput): OutputChange {
  if (before.some((output) => output.equals(after))) return { kind: after.bytes?.length === 0 ? 'empty' : 'same' };
  const [first, second, later] = [...before, after].map(({ bytes }) => bytes);
  if (!first || !second || !later) return { kind: before[0].equals(before[1]) ? 'changed' : 'too-large' };

  // Tests in a random order, or threads, print the same lines in another order each time.
  const [inOrder, sorted] = [false, true].map((isSorted) => patternOf(first, second, isSorted));
  const pattern = sorted && sorted.varyingWords < (inOrder?.varyingWords ?? Infinity) / 2 ? sorted : inOrder;
  if (!pattern || pattern.varyingWords > countWords(pattern.tokens) / 2) return { kind: 'varies' };
  const tokens = tokensOf(later, pattern.isSorted);
  const mismatch = firstMismatch(pattern, tokens);
  if (!mismatch) return { kind: 'same' };
  const isText = !first.includes(0) && !later.includes(0);
  return { kind: 'changed', ...(isText && differenceAt(mismatch, pattern, tokens)) };
}
