// Writing counts towards the cost of every run, so the columns go digit by digit into one buffer that is used again
// and again. JSON.stringify would need each as an array, then a string, then bytes.
import { once } from 'node:events';
import { createGzip } from 'node:zlib';

const CHUNK_BYTES = 2 ** 18;
/** The longest that a double can be as text, with its comma. */
const MAX_NUMBER_BYTES = 32;
const [ZERO, COMMA] = [48, 44];

/** Columns of both kinds pass through this, so that `fill` is compiled for one. */
const batch = new Float64Array(2 ** 15);

/** Writes each number of the batch after a comma, and returns how many bytes that took. */
function fill(buffer: Buffer, count: number): number {
  let end = 0;
  for (let next = 0; next < count; next++) {
    const value = batch[next]!;
    buffer[end++] = COMMA;
    let rest = value | 0;
    if (rest < 0 || rest !== value) {
      end += buffer.write(String(value), end, 'latin1');
      continue;
    }
    for (let limit = 10; rest >= limit; limit *= 10) end++;
    let at = end++;
    for (; rest >= 10; at--) {
      const higher = (rest / 10) | 0;
      buffer[at] = ZERO + rest - higher * 10;
      rest = higher;
    }
    buffer[at] = ZERO + rest;
  }
  return end;
}

/** The JSON of columns in nested objects. Each piece must be used up before the next is asked for. */
export function* jsonOfColumns(
  value: object,
  buffer = Buffer.allocUnsafe(batch.length * MAX_NUMBER_BYTES),
): Generator<string | Buffer> {
  if (value instanceof Int32Array || value instanceof Float64Array) {
    yield '[';
    for (let start = 0; start < value.length; start += batch.length) {
      const part = value.subarray(start, start + batch.length);
      batch.set(part);
      yield buffer.subarray(start === 0 ? 1 : 0, fill(buffer, part.length));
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
