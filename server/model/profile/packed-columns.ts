// A column of whole numbers as a string, which is several times quicker to write and to read than a JSON list. Each
// number takes 7 bits a byte, the lowest first, and a set high bit says that more follow. The bytes are in Base64.

/** Thrown for a string that is no such column. */
export class BadColumn extends Error {}

const MOST_NUMBERS = 64e6;
/** The most that 2^53 takes. */
const MOST_BYTES = 8;

function pack(values: Float64Array): string {
  let bytes = Buffer.allocUnsafe(values.length * 2 + MOST_BYTES);
  let end = 0;
  for (let at = 0; at < values.length; at++) {
    if (end + MOST_BYTES > bytes.length) bytes = Buffer.concat([bytes], bytes.length * 2);
    let rest = values[at]!;
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[end++] = 128 | (rest % 128);
    bytes[end++] = rest;
  }
  return bytes.toString('base64', 0, end);
}

function countOf(bytes: Buffer): number {
  let count = 0;
  for (let at = 0; at < bytes.length; at++) count += (bytes[at]! >> 7) ^ 1;
  if (count > MOST_NUMBERS) throw new BadColumn('has more than 64 million numbers');
  if (bytes.length > 0 && bytes.at(-1)! >= 128) throw new BadColumn('ends within a number');
  return count;
}

/** Undefined unless every figure is a whole number that a double holds exactly. */
export function packFigures(column: Float64Array): string | undefined {
  for (let at = 0; at < column.length; at++) if (!Number.isSafeInteger(column[at]) || column[at]! < 0) return undefined;
  return pack(column);
}

export function unpackFigures(text: string): Float64Array {
  const bytes = Buffer.from(text, 'base64');
  const column = new Float64Array(countOf(bytes));
  for (let at = 0, next = 0; at < column.length; at++) {
    let value = bytes[next++]!;
    // Memory that is never written costs nothing.
    if (value === 0) continue;
    if (value >= 128) {
      value -= 128;
      for (let scale = 128, byte = 128; byte >= 128; scale *= 128) value += ((byte = bytes[next++]!) & 127) * scale;
    }
    column[at] = value;
  }
  return column;
}

/** Each index is stored as its step from the one before: twice the step, or for one backwards, one less than that. */
export function packIndexes(column: Int32Array): string {
  const steps = new Float64Array(column.length);
  for (let at = 0, before = 0; at < column.length; before = column[at++]!) {
    const step = column[at]! - before;
    steps[at] = step < 0 ? -2 * step - 1 : 2 * step;
  }
  return pack(steps);
}

export function unpackIndexes(text: string): Int32Array {
  const bytes = Buffer.from(text, 'base64');
  const column = new Int32Array(countOf(bytes));
  for (let at = 0, next = 0, index = 0; at < column.length; at++) {
    let step = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) step |= ((byte = bytes[next++]!) & 127) << shift;
    column[at] = index = (index + ((step >>> 1) ^ -(step & 1))) | 0;
  }
  return column;
}
