import { StringDecoder } from 'node:string_decoder';
import type { Input } from '../../base/input/input';
import { UserError } from '../../base/user-error';

export const MAX_DUMP_BYTES = 8e9;
/** One line is one object. This is an Array of about 14 million objects. */
const MAX_LINE_LENGTH = 256e6;
/** V8 keeps a longer string apart, where it is slow to collect. */
const PIECE_BYTES = 2 ** 16;

export interface LineSink {
  /** The file's size, which may be that of compressed text, and is 0 for a pipe. */
  start(sizeBytes: number): void;
  line(text: string): void;
  /** A line over the limit, or the rest of a gzip stream that is cut short. */
  unreadable(): void;
  /** From 0 to 1. */
  progress(fraction: number): void;
}

function tooLarge(path: string): UserError {
  return new UserError(
    `${path} holds more than ${MAX_DUMP_BYTES / 1e9} GB of text, the limit for a heap dump.`,
    'Dump the heap earlier, or after GC.start.',
  );
}

/** A line may end in CR. */
export async function streamLines(input: Input, sink: LineSink): Promise<void> {
  const { path, sizeBytes } = input;
  if (sizeBytes > MAX_DUMP_BYTES) throw tooLarge(path);
  sink.start(sizeBytes);

  const decoder = new StringDecoder('utf8');
  let textBytes = 0;
  /** The start of a line whose end has not come yet; undefined once it is over the limit. */
  let pending: string | undefined = '';
  const endLine = (rest: string) => {
    if (pending === undefined) sink.unreadable();
    else sink.line(pending + rest);
    pending = '';
  };
  const take = (text: string) => {
    let start = 0;
    for (let end; (end = text.indexOf('\n', start)) >= 0; start = end + 1) endLine(text.slice(start, end));
    if (pending !== undefined) pending = pending.length > MAX_LINE_LENGTH ? undefined : pending + text.slice(start);
  };
  try {
    for await (const chunk of input.chunks) {
      if ((textBytes += chunk.length) > MAX_DUMP_BYTES) throw tooLarge(path);
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) take(decoder.write(chunk.subarray(at, at + PIECE_BYTES)));
      if (sizeBytes > 0) sink.progress(input.fractionRead());
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    pending = undefined;
  }
  endLine('');
}
