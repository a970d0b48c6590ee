import type { Metric } from '../../../../model/profile/metrics';
import { HL_NONE, Table } from './table';

export const OBJECT_METRICS: Metric[] = ['objects', 'bytes', 'retainedObjects', 'retainedBytes', 'ageSum', 'ageMax'];

const SMALLEST_SLOT_BYTES = 40;

const ROW = {
  ageMax: 4,
  allocated: 6,
  freed: 8,
  freedBytes: 10,
  freedAgeSum: 12,
  measured: 14,
  measuredBytes: 16,
  measuredAgeSum: 18,
  measuredFilledBytes: 20,
  allocatedAtMeasuring: 22,
  bytesAtMeasuring: 24,
  words: 26,
};

/** One capture's counters (native/ext/heapline/objects/rows.h). */
export class Rows extends Table {
  private readonly current = new Float64Array(OBJECT_METRICS.length);

  constructor(dir: string) {
    super(dir, 'rows', ROW.words);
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
    const hasFigures =
      this.uint64(row, ROW.allocated) > 0 ||
      this.uint64(row, ROW.freedBytes) > 0 ||
      this.uint64(row, ROW.measuredBytes) > 0;
    return hasFigures && this.int(row, 2) >= 0;
  }

  /** Sets the entry of each listed row's stack. */
  markStacks(marks: Uint8Array): void {
    for (let row = 0; row < this.count; row++) {
      if (this.isListed(row) && this.stack(row) !== HL_NONE) marks[this.stack(row)] = 1;
    }
  }

  /** As of the last measuring. */
  filledBytes(row: number): number {
    return this.uint64(row, ROW.measuredFilledBytes);
  }

  /** The row's OBJECT_METRICS, good until the next call. */
  values(row: number, asMeasured: boolean): Float64Array {
    const objects = this.uint64(row, ROW.allocated);
    const measured = this.uint64(row, ROW.measured);
    const live = asMeasured ? measured : Math.max(objects - this.uint64(row, ROW.freed), 0);
    const retainedBytes = asMeasured ? this.uint64(row, ROW.measuredBytes) : this.liveBytes(row, live);
    const liveAgeSum = measured > 0 ? (this.uint64(row, ROW.measuredAgeSum) * Math.min(live, measured)) / measured : 0;
    const { current } = this;
    current[0] = objects;
    current[1] = this.uint64(row, ROW.freedBytes) + retainedBytes;
    current[2] = live;
    current[3] = retainedBytes;
    current[4] = this.uint64(row, ROW.freedAgeSum) + Math.round(liveAgeSum);
    current[5] = this.int(row, ROW.ageMax);
    return current;
  }

  /**
   * The objects that have come or gone since the last measuring count at the mean size of those that have died since,
   * or else of all before. That is exact for a row that has stopped allocating, and so for a settled capture.
   */
  private liveBytes(row: number, live: number): number {
    const measured = this.uint64(row, ROW.measured);
    const measuredBytes = this.uint64(row, ROW.measuredBytes);
    // A shared buffer may outlive every object of its row.
    if (live === measured) return measuredBytes;
    if (live === 0) return 0;
    const before = this.uint64(row, ROW.allocatedAtMeasuring);
    const bytesBefore = this.uint64(row, ROW.bytesAtMeasuring);
    const died = this.uint64(row, ROW.freed) - (before - measured);
    const diedBytes = this.uint64(row, ROW.freedBytes) - (bytesBefore - measuredBytes);
    const meanBytes = died > 0 ? diedBytes / died : before > 0 ? bytesBefore / before : SMALLEST_SLOT_BYTES;
    return Math.max(Math.round(measuredBytes + (live - measured) * meanBytes), live * SMALLEST_SLOT_BYTES);
  }
}
