import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import path from 'node:path';
import { HL_NONE, TABLE_HEAD_BYTES } from './layout';

/**
 * Thrown when a table refers to a record that does not exist, as when a C extension has overwritten the tracker's
 * memory.
 */
export class DamagedCapture extends Error {}

/** Reads one file after another into the same memory, which saves much garbage. Each read overwrites the last. */
export class ReusedBuffer {
  private buffer = Buffer.alloc(0);

  read = (file: string): Buffer => {
    const descriptor = openSync(file, 'r');
    try {
      const { size } = fstatSync(descriptor);
      if (size > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(Math.ceil(size * 1.2));
      let end = 0;
      for (let got = 1; end < size && got > 0; end += got)
        got = readSync(descriptor, this.buffer, end, size - end, end);
      return this.buffer.subarray(0, end);
    } finally {
      closeSync(descriptor);
    }
  };
}

export type ReadFile = (file: string) => Buffer;

/** A copy of one of the tracker's tables (native/ext/heapline/capture/table.h). Fields are 32-bit word offsets. */
export class Table {
  readonly count: number;
  readonly bytes: Buffer;
  private readonly words: Int32Array;
  /** The same words, without their sign. */
  readonly unsigned: Uint32Array;

  constructor(
    dir: string,
    private readonly name: string,
    private readonly recordWords: number,
    read: ReadFile = readFileSync,
  ) {
    const file = read(path.join(dir, name));
    this.bytes = file.subarray(TABLE_HEAD_BYTES);
    // A running tracker may grow the file while it is read, so the count in its head can exceed the records that were
    // read.
    const fitting = Math.floor(this.bytes.length / (4 * recordWords));
    this.count = fitting > 0 ? Math.min(file.readUInt32LE(0), fitting) : 0;
    this.words = new Int32Array(file.buffer, fitting > 0 ? this.bytes.byteOffset : 0, this.count * recordWords);
    this.unsigned = new Uint32Array(this.words.buffer, this.words.byteOffset, this.words.length);
  }

  int(record: number, field: number): number {
    return this.words[record * this.recordWords + field] ?? this.lacks(record);
  }

  /** One field of every record. */
  column(field: number): Int32Array {
    const { words, recordWords } = this;
    const column = new Int32Array(this.count);
    for (let record = 0; record < column.length; record++) column[record] = words[record * recordWords + field]!;
    return column;
  }

  /** Reads a field that must be HL_NONE or an earlier record of this table. Checking that rules out endless chains. */
  earlier(record: number, field: number): number {
    const other = this.int(record, field);
    return other >= HL_NONE && other < record ? other : this.lacks(other);
  }

  /** The text that starts at a field and ends with a zero, or else at the field `end`. */
  text(record: number, field: number, end: number): string {
    const start = 4 * record * this.recordWords;
    return this.bytes.toString('utf8', start + 4 * field, start + 4 * end).split('\0')[0]!;
  }

  lacks(record: number): never {
    throw new DamagedCapture(`${this.name} has no valid entry ${record}`);
  }

  uint64(record: number, field: number): number {
    return (this.int(record, field) >>> 0) + (this.int(record, field + 1) >>> 0) * 2 ** 32;
  }
}

/** For a file that a process makes only when it first needs it. */
export function optionalTable(dir: string, name: string, words: number): Table | undefined {
  return existsSync(path.join(dir, name)) ? new Table(dir, name, words) : undefined;
}

/** How many records a table has, without reading them. */
export function recordCount(dir: string, name: string): number {
  const [file, head] = [openSync(path.join(dir, name), 'r'), new Uint32Array(1)];
  try {
    readSync(file, head);
  } finally {
    closeSync(file);
  }
  return head[0]!;
}

/** The name of a table's file in a volume (native/ext/heapline/units/volumes.h). */
export const volumeFile = (table: string, volume: number) => (volume === 0 ? table : `${table}.${volume}`);
