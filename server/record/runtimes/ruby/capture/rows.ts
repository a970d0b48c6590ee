import type { RowColumns } from '../../../../model/profile/builder';
import type { Metric } from '../../../../model/profile/metrics';
import { ROW, TAG_UNLISTED } from './layout';
import { Table } from './table';

export const OBJECT_METRICS: Metric[] = ['objects', 'bytes', 'retainedObjects', 'retainedBytes', 'ageSum', 'ageMax'];

/** `description` is RUBY_DESCRIPTION. */
const smallestSlotOf = (description: string) => (/^ruby (3|4\.0)\./.test(description) ? 40 : 32);

/** Stacks, classes and contexts are numbers in the capture. The figures are in the order of OBJECT_METRICS. */
export interface ListedRows extends RowColumns {
  /** The live bytes less the unused capacity of buffers, as of the last measuring. */
  filledBytes: Float64Array;
}

/** One capture's counters (native/ext/heapline/objects/rows.h). */
export class Rows extends Table {
  private readonly smallestSlotBytes: number;

  constructor(dir: string, rubyDescription: string) {
    super(dir, 'rows', ROW.words);
    this.smallestSlotBytes = smallestSlotOf(rubyDescription);
  }

  stack(row: number): number {
    return this.int(row, ROW.stack);
  }

  class(row: number): number {
    return this.int(row, ROW.class);
  }

  context(row: number): number {
    return this.int(row, ROW.context);
  }

  /** False for a row that only the Ruby API asked for. */
  isListed(row: number): boolean {
    return this.int(row, ROW.tag) >>> 0 < TAG_UNLISTED;
  }

  /**
   * The listed rows that have figures. It reads the words directly for speed: even a short Rails run has 100,000 rows,
   * and the user waits for this loop.
   */
  listed(asMeasured: boolean): ListedRows {
    const words = new Uint32Array(this.words.buffer, this.words.byteOffset, this.words.length);
    const indexes = () => new Int32Array(this.count);
    const values = () => new Float64Array(this.count);
    const [stack, klass, context] = [indexes(), indexes(), indexes()];
    const [objects, bytes, lives, retained] = [values(), values(), values(), values()];
    const [ageSum, ageMax, filled] = [values(), values(), values()];
    const uint64 = (at: number) => words[at]! + words[at + 1]! * 2 ** 32;
    let count = 0;
    for (let row = 0, at = 0; row < this.count; row++, at += ROW.words) {
      const allocated = uint64(at + ROW.allocated);
      const isEmpty = allocated === 0 && uint64(at + ROW.freedBytes) === 0 && uint64(at + ROW.measuredBytes) === 0;
      if (isEmpty || words[at + ROW.tag]! >= TAG_UNLISTED) continue;
      const measured = uint64(at + ROW.measured);
      const live = asMeasured ? measured : Math.max(allocated - uint64(at + ROW.freed), 0);
      // Use the measured bytes even if no object is live, because a shared buffer may outlive every object of its row.
      const liveBytes = live === measured ? uint64(at + ROW.measuredBytes) : this.estimatedLiveBytes(row, live);
      const liveAgeSum = measured > 0 ? (uint64(at + ROW.measuredAgeSum) * Math.min(live, measured)) / measured : 0;
      stack[count] = words[at + ROW.stack]!;
      klass[count] = words[at + ROW.class]!;
      context[count] = words[at + ROW.context]!;
      objects[count] = allocated;
      bytes[count] = uint64(at + ROW.freedBytes) + liveBytes;
      lives[count] = live;
      retained[count] = liveBytes;
      ageSum[count] = uint64(at + ROW.freedAgeSum) + Math.round(liveAgeSum);
      ageMax[count] = words[at + ROW.ageMax]!;
      filled[count++] = uint64(at + ROW.measuredFilledBytes);
    }
    return {
      stack: stack.subarray(0, count),
      class: klass.subarray(0, count),
      context: context.subarray(0, count),
      figures: [objects, bytes, lives, retained, ageSum, ageMax].map((column) => column.subarray(0, count)),
      filledBytes: filled.subarray(0, count),
    };
  }

  /**
   * Estimates the live bytes of a row that has changed since it was last measured. Each object gained or lost counts at
   * the mean size of those that have died since, or else of all earlier ones. That is exact for a row that has stopped
   * allocating, and so for a settled capture.
   */
  private estimatedLiveBytes(row: number, live: number): number {
    const measured = this.uint64(row, ROW.measured);
    const measuredBytes = this.uint64(row, ROW.measuredBytes);
    if (live === 0) return 0;
    const before = this.uint64(row, ROW.allocatedAtMeasuring);
    const bytesBefore = this.uint64(row, ROW.bytesAtMeasuring);
    const died = this.uint64(row, ROW.freed) - (before - measured);
    const diedBytes = this.uint64(row, ROW.freedBytes) - (bytesBefore - measuredBytes);
    const meanBytes = died > 0 ? diedBytes / died : before > 0 ? bytesBefore / before : this.smallestSlotBytes;
    return Math.max(Math.round(measuredBytes + (live - measured) * meanBytes), live * this.smallestSlotBytes);
  }
}
