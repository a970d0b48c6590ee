/** A long list of numbers, in the narrowest type that holds them all. */
export type NumberColumn = Uint8Array | Int32Array | Float64Array;

const TYPES = [Uint8Array, Int32Array, Float64Array] as const;

/** An index into TYPES. */
function widthOf(values: number[]): number {
  let bits = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at]!;
    if ((value | 0) !== value) return 2;
    bits |= value;
  }
  return bits >>> 8 === 0 ? 0 : 1;
}

/** The numbers between two brackets. It uses up `parts`, one at a time, and throws a SyntaxError as JSON.parse does. */
export function parseNumbers(parts: Buffer[]): NumberColumn {
  const pieces: NumberColumn[] = [];
  let [length, widest, rest] = [0, 0, ''];
  while (parts.length > 0) {
    const text = parts.shift()!.toString('latin1');
    const end = parts.length > 0 ? text.lastIndexOf(',') : text.length;
    if (end < 0) {
      rest += text;
      continue;
    }
    const values: number[] = JSON.parse(`[${rest}${text.slice(0, end)}]`);
    if (values.length === 0) throw new SyntaxError('A number is missing');
    rest = text.slice(end + 1);
    const width = widthOf(values);
    pieces.push(new TYPES[width]!(values));
    length += values.length;
    widest = Math.max(widest, width);
  }
  const column = new TYPES[widest]!(length);
  let offset = 0;
  for (const piece of pieces) {
    column.set(piece, offset);
    offset += piece.length;
  }
  return column;
}

/** A list from `readLargeJson`, which may be either kind. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || TYPES.some((type) => value instanceof type);
}
