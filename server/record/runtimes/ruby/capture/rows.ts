import type { Metric } from '../../../../model/profile/metrics';
import { HL_NONE, Table } from './table';

export const OBJECT_METRICS: Metric[] = ['objects', 'bytes', 'retainedObjects', 'retainedBytes', 'ageSum', 'ageMax'];

const SMALLEST_SLOT_BYTES = 40;

/** One capture's counters (native/ext/heapline/objects/rows.h). */
export class Rows extends Table {
  private readonly current = new Float64Array(OBJECT_METRICS.length);

  constructor(dir: string) {
    super(dir, 'rows', 20);
  }

  stack(row: number): number {
    return this.int(row, 0);
  }

  class(row: number): number {
    return this.int(row, 1);
  }

  context(row: number): number {
    return this.int(row, 3);
  }

  /** False for a row that is empty, or that only the Ruby API asked for. */
  isListed(row: number): boolean {
    return this.uint64(row, 6) > 0 && this.int(row, 2) >= 0;
  }

  /** Sets the entry of each listed row's stack. */
  markStacks(marks: Uint8Array): void {
    for (let row = 0; row < this.count; row++) {
      if (this.isListed(row) && this.stack(row) !== HL_NONE) marks[this.stack(row)] = 1;
    }
  }

  /** The row's OBJECT_METRICS, good until the next call. */
  values(row: number, asMeasured: boolean): Float64Array {
    const objects = this.uint64(row, 6);
    const freed = this.uint64(row, 8);
    const freedBytes = this.uint64(row, 10);
    const measured = this.uint64(row, 14);
    const live = asMeasured ? measured : Math.max(objects - freed, 0);
    // In a settled capture the live objects are just the measured ones. Otherwise they take the row's mean size.
    const meanBytes =
      measured > 0 ? this.uint64(row, 16) / measured : freed > 0 ? freedBytes / freed : SMALLEST_SLOT_BYTES;
    const retainedBytes = Math.round(live * meanBytes);
    const liveAgeSum = measured > 0 ? Math.round((this.uint64(row, 18) * Math.min(live, measured)) / measured) : 0;
    const { current } = this;
    current[0] = objects;
    current[1] = freedBytes + retainedBytes;
    current[2] = live;
    current[3] = retainedBytes;
    current[4] = this.uint64(row, 12) + liveAgeSum;
    current[5] = this.int(row, 4);
    return current;
  }
}
