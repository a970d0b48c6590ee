import { Table } from './table';

/** The versions of source files that a run's trackers have noted (native/ext/heapline/sources/versions.h). */
export class Sources {
  /** Each text's line hashes by its number, in the order in which they were last loaded. Processes share them. */
  readonly texts = new Map<number, number[]>();
  private readonly numbersByContent = new Map<string, number>();
  private readonly numbersByRecord = new Map<string, number>();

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
    const bytes = table.bytes.subarray((record + 1) * 8, (record + 1 + length) * 8);
    const content = bytes.toString('latin1');
    const number = this.numbersByContent.get(content) ?? this.numbersByContent.size;
    const hashes = this.texts.get(number) ?? Array.from({ length }, (_, line) => table.uint64(record + 1 + line, 0));
    this.numbersByContent.set(content, number);
    this.texts.delete(number);
    this.texts.set(number, hashes);
    return number;
  }
}
