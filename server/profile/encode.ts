// Writing counts towards the cost of every run, so the columns go digit by digit into one buffer that is used again
// and again. JSON.stringify would need each as an array, then a string, then bytes.
import { once } from 'node:events';
import { createGzip } from 'node:zlib';

type Column = Int32Array | Float64Array;

const CHUNK_BYTES = 2 ** 18;
/** The longest that a double can be as text, with its comma. */
const MAX_NUMBER_BYTES = 32;
const [ZERO, COMMA] = [48, 44];

/** Returns the offset after the number. */
function writeNumber(buffer: Buffer, offset: number, value: number): number {
  if (value < 0 || (value | 0) !== value) return offset + buffer.write(String(value), offset, 'latin1');
  let end = offset + 1;
  for (let limit = 10; value >= limit; limit *= 10) end++;
  for (let at = end - 1, rest = value | 0; at >= offset; at--, rest = (rest / 10) | 0) buffer[at] = ZERO + (rest % 10);
  return end;
}

/** Writes entries from `start` on until the buffer is full. */
function fill(buffer: Buffer, column: Column, start: number): [next: number, length: number] {
  let [next, length] = [start, 0];
  for (; next < column.length && length < CHUNK_BYTES - MAX_NUMBER_BYTES; next++) {
    if (next > 0) buffer[length++] = COMMA;
    length = writeNumber(buffer, length, column[next]!);
  }
  return [next, length];
}

/** The JSON of columns in nested objects. Each piece must be used up before the next is asked for. */
export function* jsonOfColumns(value: object, buffer = Buffer.allocUnsafe(CHUNK_BYTES)): Generator<string | Buffer> {
  if (value instanceof Int32Array || value instanceof Float64Array) {
    yield '[';
    for (let start = 0; start < value.length;) {
      const [next, length] = fill(buffer, value, start);
      yield buffer.subarray(0, length);
      start = next;
    }
    return yield ']';
  }
  yield '{';
  const parts = Object.entries(value).filter(([, part]) => part !== undefined);
  for (const [at, [name, part]] of parts.entries()) {
    yield `${at > 0 ? ',' : ''}"${name}":`;
    yield* jsonOfColumns(part, buffer);
  }
  yield '}';
}

/** Compresses each piece before it asks for the next, which a stream pipeline would not wait to do. */
export async function* gzipped(pieces: Iterable<string | Buffer>): AsyncGenerator<Buffer> {
  const output: Buffer[] = [];
  const gzip = createGzip({ level: 1, chunkSize: CHUNK_BYTES }).on('data', (chunk) => output.push(chunk));
  try {
    for (const piece of pieces) {
      await new Promise((resolve) => gzip.write(piece, resolve));
      yield* output.splice(0);
    }
    await once(gzip.end(), 'end');
    yield* output;
  } finally {
    gzip.destroy();
  }
}
