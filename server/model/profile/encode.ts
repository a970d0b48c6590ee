// The text of a profile's file, piece by piece, so that a large one is never in memory whole.
import { once } from 'node:events';
import { createGzip } from 'node:zlib';
import type { Packed } from './packing';

const CHUNK_BYTES = 2 ** 18;

/** The members of a JSON object, each after a comma. */
export function* jsonOfMembers(packed: Packed, separator = ','): Generator<string> {
  for (const [name, part] of Object.entries(packed)) {
    if (part === undefined) continue;
    yield `${separator}"${name}":`;
    separator = ',';
    if (typeof part === 'function') {
      const value = part();
      // Only packed columns are strings, and they need no escapes.
      yield typeof value === 'string' ? `"${value}"` : JSON.stringify(value);
    } else {
      yield '{';
      yield* jsonOfMembers(part, '');
      yield '}';
    }
  }
}

/** Compresses each piece before it asks for the next, which a stream pipeline would not wait to do. */
export async function* gzipped(pieces: Iterable<string>): AsyncGenerator<Buffer> {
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
