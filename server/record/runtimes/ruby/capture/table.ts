import { readFileSync } from 'node:fs';
import path from 'node:path';

const HEAD_BYTES = 64;

/** The tracker's HL_NONE, read as a signed word. */
export const HL_NONE = -1;

/** A copy of one of the tracker's append-only tables (native/ext/heapline/capture/table.h). Fields are 32-bit word offsets. */
export class Table {
  readonly count: number;
  readonly bytes: Buffer;
  private readonly words: Int32Array;

  constructor(
    dir: string,
    name: string,
    private readonly recordWords: number,
  ) {
    const file = readFileSync(path.join(dir, name));
    this.bytes = file.subarray(HEAD_BYTES);
    // A running tracker may have counted records that lie past the size at which the file was read.
    const fitting = Math.floor(this.bytes.length / (4 * recordWords));
    this.count = fitting > 0 ? Math.min(file.readUInt32LE(0), fitting) : 0;
    this.words = new Int32Array(file.buffer, fitting > 0 ? this.bytes.byteOffset : 0, this.count * recordWords);
  }

  int(record: number, field: number): number {
    return this.words[record * this.recordWords + field]!;
  }

  uint64(record: number, field: number): number {
    return (this.int(record, field) >>> 0) + (this.int(record, field + 1) >>> 0) * 2 ** 32;
  }
}
