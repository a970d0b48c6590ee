import { open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { encodingOf, gzipError, tooLarge } from '../decode';
import { fileError } from '../file-error';

const HEAD_BYTES = 16_384;
const UNZIPPED_CHUNK_BYTES = 2 ** 18;
const BOM = Buffer.from('\ufeff');

type Chunks = AsyncGenerator<Buffer>;

/** At least `length` bytes if there are that many, and all the chunks over again. An error waits for its turn. */
async function peek(chunks: Chunks, length: number): Promise<[start: Buffer, all: Chunks]> {
  let start = Buffer.alloc(0);
  let failure: unknown;
  try {
    for (let next; start.length < length && !(next = await chunks.next()).done;)
      start = Buffer.concat([start, next.value]);
  } catch (error) {
    failure = error;
  }
  async function* all(): Chunks {
    yield start;
    if (failure) throw failure;
    yield* chunks;
  }
  return [start, all()];
}

async function* unzipped(source: Chunks): Chunks {
  const [start, chunks] = await peek(source, 2);
  if (start[0] !== 0x1f || start[1] !== 0x8b) return yield* chunks;
  yield* pipeline(
    Readable.from(chunks, { highWaterMark: 1 }),
    createGunzip({ chunkSize: UNZIPPED_CHUNK_BYTES }),
    () => {},
  );
}

async function* asUtf8(source: Chunks): Chunks {
  const [start, chunks] = await peek(source, 4);
  const encoding = encodingOf(start);
  const decoder = encoding === 'utf-8' ? undefined : new TextDecoder(encoding);
  let skip = BOM.equals(start.subarray(0, BOM.length)) ? BOM.length : 0;
  for await (const chunk of chunks) {
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(skip);
    skip = 0;
  }
}

/** A file or a pipe, read once, as UTF-8 without a BOM, whether or not it is gzipped or UTF-16. */
export interface Input {
  path: string;
  /** As stored; 0 for a pipe. */
  sizeBytes: number;
  /** The start of the text, by which to tell its format. */
  head: string;
  /** Throws zlib's own error where the gzip is broken. */
  chunks: AsyncIterable<Buffer>;
  /** From 0 to 1; 0 for a pipe. */
  fractionRead(): number;
}

/** Opens the file for as long as `use` takes. Throws a UserError that names it. */
export async function withInput<T>(path: string, use: (input: Input) => Promise<T>): Promise<T> {
  let file;
  try {
    const handle = await open(path);
    const stream = (file = handle.createReadStream());
    const stats = await handle.stat();
    const sizeBytes = stats.isFile() ? stats.size : 0;
    // Twice, since gzipping a profile, which is gzipped already, is an easy thing to do.
    const [start, chunks] = await peek(
      asUtf8(unzipped(unzipped(stream[Symbol.asyncIterator]() as Chunks))),
      HEAD_BYTES,
    );
    const fractionRead = () => sizeBytes && stream.bytesRead / sizeBytes;
    return await use({ path, sizeBytes, head: start.toString('utf8', 0, HEAD_BYTES), chunks, fractionRead });
  } catch (error) {
    throw fileError(error, 'read', path);
  } finally {
    file?.destroy();
  }
}

/** The chunks of a file that must be whole, and no larger than `maxBytes` before or after decompression. */
export async function* chunksWithin({ path, sizeBytes, chunks }: Input, maxBytes: number): Chunks {
  if (sizeBytes > maxBytes) throw tooLarge(path, maxBytes);
  let length = 0;
  try {
    for await (const chunk of chunks) {
      if ((length += chunk.length) > maxBytes) throw tooLarge(path, maxBytes);
      yield chunk;
    }
  } catch (error) {
    throw gzipError(error, path);
  }
}
