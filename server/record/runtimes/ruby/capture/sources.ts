import { Table } from './table';

const contentOf = (hashes: number[]) => Buffer.from(Float64Array.from(hashes).buffer).toString('latin1');

/** The versions of source files that a run's trackers have noted (native/ext/heapline/sources/versions.h). */
export class Sources {
  /** Each text's line hashes by its number, in the order in which they were last loaded. Processes share them. */
  readonly texts: Map<number, number[]>;
  private readonly numbersByContent: Map<string, number>;
  private readonly numbersByRecord = new Map<string, number>();

  constructor(texts: [number, number[]][] = []) {
    this.texts = new Map(texts);
    this.numbersByContent = new Map(texts.map(([number, hashes]) => [contentOf(hashes), number]));
  }

  /**
   * Returns a function that maps a record of this capture's `sources` table to the number of its text. Use the function
   * for one read of the capture only. Results are cached across reads.
   */
  readerOf(dir: string): (record: number) => number {
    let table: Table | undefined;
    return (record) => {
      const key = `${record} ${dir}`;
      const number = this.numbersByRecord.get(key) ?? this.add((table ??= new Table(dir, 'sources', 2)), record);
      this.numbersByRecord.set(key, number);
      return number;
    };
  }

  private add(table: Table, record: number): number {
    const length = Math.max(Math.min(table.uint64(record, 0), table.count - record - 1), 0);
    const hashes = Array.from({ length }, (_, line) => table.uint64(record + 1 + line, 0));
    const content = contentOf(hashes);
    const number = this.numbersByContent.get(content) ?? this.numbersByContent.size;
    this.numbersByContent.set(content, number);
    this.texts.delete(number);
    this.texts.set(number, hashes);
    return number;
  }
}
