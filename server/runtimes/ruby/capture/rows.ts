import type { Figures, Metric } from '../../../profile/metrics';
import { Table } from './table';

export const OBJECT_METRICS: Metric[] = ['objects', 'bytes', 'retainedObjects', 'retainedBytes', 'ageSum', 'ageMax'];

const SMALLEST_SLOT_BYTES = 40;

/** One capture's counters (native/ext/heapline/rows.h). */
export class Rows extends Table {
  constructor(dir: string) {
    super(dir, 'rows', 18);
  }

  stack(row: number): number {
    return this.int(row, 0);
  }

  class(row: number): number {
    return this.int(row, 1);
  }

  /** Nothing for a row that is empty, or that only the Ruby API asked for. */
  figures(row: number, asMeasured = false): Figures | undefined {
    const objects = this.uint64(row, 4);
    if (objects === 0 || this.int(row, 2) < 0) return undefined;
    const freed = this.uint64(row, 6);
    const freedBytes = this.uint64(row, 8);
    const measured = this.uint64(row, 12);
    const live = asMeasured ? measured : Math.max(objects - freed, 0);
    // In a settled capture the live objects are just the measured ones. Otherwise they take the row's mean size.
    const meanBytes =
      measured > 0 ? this.uint64(row, 14) / measured : freed > 0 ? freedBytes / freed : SMALLEST_SLOT_BYTES;
    const retainedBytes = Math.round(live * meanBytes);
    const liveAgeSum = measured > 0 ? Math.round((this.uint64(row, 16) * Math.min(live, measured)) / measured) : 0;
    return {
      objects,
      bytes: freedBytes + retainedBytes,
      retainedObjects: live,
      retainedBytes,
      ageSum: this.uint64(row, 10) + liveAgeSum,
      ageMax: this.int(row, 3),
    };
  }
}
