import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { createGunzip } from 'node:zlib';
import { encodingOf } from '../../base/decode';
import { UserError } from '../../base/user-error';

export const MAX_DUMP_BYTES = 8e9;
/** One line is one object. This is an Array of about 14 million objects. */
const MAX_LINE_LENGTH = 256e6;

const CHUNK_BYTES = 1 << 16;

export interface LineSink {
  /** The file's size, which may be that of compressed text. */
  start(sizeBytes: number): void;
  line(text: string): void;
  /** A line over the limit, or the rest of a gzip stream that is cut short. */
  unreadable(): void;
  /** From 0 to 1. */
  progress(fraction: number): void;
}

function decoderFor(head: Buffer): (chunk: Buffer) => string {
  const encoding = encodingOf(head);
  if (encoding !== 'utf-8') {
    const utf16 = new TextDecoder(encoding);
    return (chunk) => utf16.decode(chunk, { stream: true });
  }
  // Several times as fast as a streaming TextDecoder.
  const utf8 = new StringDecoder('utf8');
  let start = head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf ? 3 : 0;
  return (chunk) => {
    const text = utf8.write(chunk.subarray(start));
    start = 0;
    return text;
  };
}

function tooLarge(path: string): UserError {
  return new UserError(
    `${path} holds more than ${MAX_DUMP_BYTES / 1e9} GB of text, the limit for a heap dump.`,
    'Dump the heap earlier, or after GC.start.',
  );
}

async function inspect(path: string): Promise<{ sizeBytes: number; isGzip: boolean }> {
  const file = await open(path);
  try {
    const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0);
    return { sizeBytes: (await file.stat()).size, isGzip: buffer[0] === 0x1f && buffer[1] === 0x8b };
  } finally {
    await file.close();
  }
}

/** Streams the lines of a text file, through gzip, a byte-order mark and UTF-16. A line may end in CR. */
export async function streamLines(path: string, sink: LineSink): Promise<void> {
  const { sizeBytes, isGzip } = await inspect(path);
  if (sizeBytes > MAX_DUMP_BYTES) throw tooLarge(path);
  sink.start(sizeBytes);
  const file = createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const chunks: Readable = isGzip ? pipeline(file, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : file;

  let decode: ((chunk: Buffer) => string) | undefined;
  let textBytes = 0;
  /** The start of a line whose end has not come yet; undefined once it is over the limit. */
  let pending: string | undefined = '';
  const endLine = (rest: string) => {
    if (pending === undefined) sink.unreadable();
    else sink.line(pending + rest);
    pending = '';
  };
  try {
    for await (const chunk of chunks as AsyncIterable<Buffer>) {
      if ((textBytes += chunk.length) > MAX_DUMP_BYTES) throw tooLarge(path);
      const text = (decode ??= decoderFor(chunk))(chunk);
      let start = 0;
      for (let end; (end = text.indexOf('\n', start)) >= 0; start = end + 1) endLine(text.slice(start, end));
      if (pending !== undefined) pending = pending.length > MAX_LINE_LENGTH ? undefined : pending + text.slice(start);
      sink.progress(file.bytesRead / sizeBytes);
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    pending = undefined;
  }
  endLine('');
}
