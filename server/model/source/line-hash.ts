// A line's hash is one 53-bit integer, which docs/format.md lays out. Its low 32 bits say whether two lines are the
// same. The bits above say roughly how alike they are, which is how an edited line is told from a new one beside it.
// The tracker makes the same in native/ext/heapline/sources/line_hashes.c, and test/conformance holds the two together.
import { legacyEncodingOf, misreadAsUtf8 } from './source-encoding';
import { splitLines } from './source-text';

const SKETCH_BITS = 20;
const NOT_CODE = 2 ** SKETCH_BITS;
const BLANK_OR_COMMENT = /^($|#( |$)|\/\/)/;

function fnv1a(bytes: Buffer): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
  return hash >>> 0;
}

const votes = new Int32Array(SKETCH_BITS);

/** SimHash over each run of three bytes: the more runs two lines share, the more bits do. */
function sketchOf(bytes: Buffer): number {
  votes.fill(0);
  for (let at = 0, run = 0; at < bytes.length; at++) {
    run = ((run << 8) | bytes[at]!) & 0xffffff;
    const mixed = Math.imul(run, 0x9e3779b1);
    const hash = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> (32 - SKETCH_BITS);
    for (let bit = 0; bit < SKETCH_BITS; bit++) votes[bit]! += (hash >>> bit) & 1;
  }
  return votes.reduce((sketch, count, bit) => (count * 2 > bytes.length ? sketch | (1 << bit) : sketch), 0);
}

/** ASCII white space at a line's ends is left out, so that re-indenting is no change. */
export function lineHashes(text: string): number[] {
  const isSpace = (byte: number) => byte === 32 || (byte >= 9 && byte <= 13);
  const encoding = legacyEncodingOf(text);
  return splitLines(text).map((line) => {
    const whole = Buffer.from(encoding ? misreadAsUtf8(line, encoding) : line);
    let [start, end] = [0, whole.length];
    while (start < end && isSpace(whole[start]!)) start++;
    while (start < end && isSpace(whole[end - 1]!)) end--;
    const bytes = whole.subarray(start, end);
    return (
      (BLANK_OR_COMMENT.test(bytes.toString('latin1', 0, 2)) ? NOT_CODE : sketchOf(bytes)) * 2 ** 32 + fnv1a(bytes)
    );
  });
}

/** Equal for equal lines, even from a producer that writes no more than this part. */
export function exactPart(hash: number): number {
  return hash >>> 0;
}

/** From 0, where either line is blank or a comment, to 1. Unrelated lines of code come out just above 0. */
export function likeness(first: number, second: number): number {
  const [a, b] = [Math.floor(first / 2 ** 32), Math.floor(second / 2 ** 32)];
  if (a === NOT_CODE || b === NOT_CODE) return 0;
  let shared = SKETCH_BITS;
  for (let differing = a ^ b; differing !== 0; differing &= differing - 1) shared--;
  // Half of the bits agree by chance.
  return a === 0 || b === 0 ? 0.01 : Math.max(0.01, (shared / SKETCH_BITS) * 2 - 1);
}

export function isSameText(first: readonly number[], second: readonly number[]): boolean {
  return first.length === second.length && !firstDifference(first, second);
}

/** The first 1-based line of `before` that is not the same in `after`. */
export function firstDifference(before: readonly number[], after: readonly number[]): number | undefined {
  return (
    before.findIndex((hash, at) => at >= after.length || exactPart(hash) !== exactPart(after[at]!)) + 1 || undefined
  );
}
