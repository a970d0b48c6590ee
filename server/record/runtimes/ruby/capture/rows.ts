import type { Metric } from '../../../../model/profile/metrics';
import { NONE } from '../../../../model/profile/model';
import type { RowColumns } from '../../../../model/profile/row-set';
import { indexesWhere } from '../../../../model/profile/rows';
import { HL_NONE, MEASUREMENT, ROW, STACK_CARRIED, TAG_UNLISTED } from './layout';
import { OLDEST_CAPTURE_VERSION, type ProcessCapture } from './process-capture';
import { Table, volumeFile, type ReadFile } from './table';

export const OBJECT_METRICS: Metric[] = [
  'objects',
  'bytes',
  'retainedObjects',
  'retainedBytes',
  'ageSum',
  'ageMax',
  'peakBytes',
];

/** In a capture of version 2, each row ends with the fields of its measurement that come before this one. */
const JOINED_MEASUREMENT_WORDS = MEASUREMENT.peakBytes;

/** `description` is RUBY_DESCRIPTION. */
const smallestSlotOf = (description: string) => (/^ruby (3|4\.0)\./.test(description) ? 40 : 32);

/** Small enough that the columns of a batch stay in the processor's cache. */
const BATCH_ROWS = 8192;

/** The rows that have a stack in this volume. Stacks and contexts are numbers in the capture. */
export interface BornRows {
  number: Int32Array;
  stack: Int32Array;
  context: Int32Array;
  /** Enough to tell a costly row from a cheap one. */
  objects: Float32Array;
  bytes: Float32Array;
}

/** Rows that have figures, which are in the order of OBJECT_METRICS. */
export interface RowBatch extends Omit<RowColumns, 'stack'> {
  number: Int32Array;
  /** The live bytes less the unused capacity of buffers, as of the last measuring. */
  filledBytes?: Float64Array;
}

/**
 * What to take for the live objects. `now`: all that have not died. `measured`: those of the last measuring. `none` is
 * for a sealed volume, whose live objects the next one counts.
 */
export type LiveObjects = 'now' | 'measured' | 'none';

const uint64 = (words: Uint32Array, at: number) => words[at]! + words[at + 1]! * 2 ** 32;

/**
 * One volume's counters (native/ext/heapline/objects/rows.h). It reads the words directly for speed: a test suite has
 * tens of millions of rows.
 */
export class Rows extends Table {
  private readonly smallestSlotBytes: number;
  private readonly rowWords: number;
  /** Absent where no live object counts, and in a capture of version 2, where each row ends with its measurement. */
  private readonly measurements: Table | undefined;

  constructor(
    { dir, version, description }: ProcessCapture,
    volume: number,
    readonly liveObjects: LiveObjects,
    read?: ReadFile,
  ) {
    const isJoined = version === OLDEST_CAPTURE_VERSION;
    const rowWords = ROW.words + (isJoined ? JOINED_MEASUREMENT_WORDS : 0);
    super(dir, volumeFile('rows', volume), rowWords, read);
    this.rowWords = rowWords;
    if (!isJoined && liveObjects !== 'none')
      this.measurements = new Table(dir, volumeFile('measurements', volume), MEASUREMENT.words);
    this.smallestSlotBytes = smallestSlotOf(description);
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

  /** For a row that was carried into this volume, its number in the one before. Otherwise NONE. */
  earlierRow(row: number): number {
    const stack = this.stack(row);
    return stack < HL_NONE ? (stack >>> 0) - STACK_CARRIED : NONE;
  }

  born(): BornRows {
    const { unsigned: words, rowWords } = this;
    const number = indexesWhere(
      this.count,
      (row) => (words[row * rowWords + ROW.stack]! | 0) >= HL_NONE && this.isUsed(row),
    );
    const [stack, context] = [new Int32Array(number.length), new Int32Array(number.length)];
    const [objects, bytes] = [new Float32Array(number.length), new Float32Array(number.length)];
    for (let next = 0; next < number.length; next++) {
      const at = number[next]! * rowWords;
      stack[next] = words[at + ROW.stack]!;
      context[next] = words[at + ROW.context]!;
      objects[next] = uint64(words, at + ROW.allocated);
      bytes[next] = uint64(words, at + ROW.freedBytes) + this.measured(number[next]!, MEASUREMENT.bytes);
    }
    return { number, stack, context, objects, bytes };
  }

  *batches(): Generator<RowBatch> {
    const { unsigned: words, rowWords } = this;
    // Most rows of a sealed volume that were carried into it have had no death there.
    const hasDeath = (at: number) =>
      uint64(words, at + ROW.freed) + uint64(words, at + ROW.freedBytes) + words[at + ROW.ageMax]! > 0;
    const counts = (row: number) => this.isUsed(row) && (this.liveObjects !== 'none' || hasDeath(row * rowWords));
    const numbers = indexesWhere(this.count, counts);
    for (let start = 0; start < numbers.length; start += BATCH_ROWS)
      yield this.batch(numbers.subarray(start, start + BATCH_ROWS));
  }

  /** Whether it is listed and has counted anything. A shared buffer may outlive every object of its row. */
  private isUsed(row: number): boolean {
    const { unsigned: words } = this;
    const at = row * this.rowWords;
    if (words[at + ROW.tag]! >= TAG_UNLISTED) return false;
    return (
      uint64(words, at + ROW.allocated) > 0 ||
      uint64(words, at + ROW.freedBytes) > 0 ||
      this.measured(row, MEASUREMENT.bytes) > 0 ||
      this.peakBytes(row) > 0
    );
  }

  private measured(row: number, field: number): number {
    if (this.liveObjects === 'none') return 0;
    return this.measurements?.uint64(this.int(row, ROW.measurement), field) ?? this.uint64(row, ROW.words + field);
  }

  private peakBytes(row: number): number {
    return this.measurements?.uint64(this.int(row, ROW.measurement), MEASUREMENT.peakBytes) ?? 0;
  }

  private batch(number: Int32Array): RowBatch {
    const { unsigned: words, rowWords } = this;
    const values = () => new Float64Array(number.length);
    const [klass, context] = [new Int32Array(number.length), new Int32Array(number.length)];
    const [objects, bytes, ageSum, ageMax] = [values(), values(), values(), values()];
    for (let next = 0; next < number.length; next++) {
      const at = number[next]! * rowWords;
      klass[next] = words[at + ROW.class]!;
      context[next] = words[at + ROW.context]!;
      objects[next] = uint64(words, at + ROW.freed);
      bytes[next] = uint64(words, at + ROW.freedBytes);
      ageSum[next] = uint64(words, at + ROW.freedAgeSum);
      ageMax[next] = words[at + ROW.ageMax]!;
    }
    const keys = { number, class: klass, context };
    if (this.liveObjects === 'none')
      return { ...keys, figures: [objects, bytes, undefined, undefined, ageSum, ageMax] };

    const [lives, retained, filledBytes, peakBytes] = [values(), values(), values(), values()];
    number.forEach((row, next) => {
      const [allocated, measured] = [
        uint64(words, row * rowWords + ROW.allocated),
        this.measured(row, MEASUREMENT.objects),
      ];
      const live = (lives[next] = this.liveObjects === 'measured' ? measured : Math.max(allocated - objects[next]!, 0));
      objects[next] = allocated;
      retained[next] = live === measured ? this.measured(row, MEASUREMENT.bytes) : this.estimatedLiveBytes(row, live);
      bytes[next]! += retained[next];
      if (measured > 0)
        ageSum[next]! += Math.round((this.measured(row, MEASUREMENT.ageSum) * Math.min(live, measured)) / measured);
      peakBytes[next] = this.peakBytes(row);
      filledBytes[next] = this.measured(row, MEASUREMENT.filledBytes);
    });
    return { ...keys, figures: [objects, bytes, lives, retained, ageSum, ageMax, peakBytes], filledBytes };
  }

  /**
   * Estimates the live bytes of a row that has changed since it was last measured. Each object gained or lost counts at
   * the mean size of those that have died since, or else of all earlier ones. That is exact for a row that has stopped
   * allocating, and so for a settled capture.
   */
  private estimatedLiveBytes(row: number, live: number): number {
    if (live === 0) return 0;
    const [measured, measuredBytes] = [this.measured(row, MEASUREMENT.objects), this.measured(row, MEASUREMENT.bytes)];
    const [before, bytesBefore] = [
      this.measured(row, MEASUREMENT.allocatedThen),
      this.measured(row, MEASUREMENT.bytesThen),
    ];
    const died = this.uint64(row, ROW.freed) - (before - measured);
    const diedBytes = this.uint64(row, ROW.freedBytes) - (bytesBefore - measuredBytes);
    const meanBytes = died > 0 ? diedBytes / died : before > 0 ? bytesBefore / before : this.smallestSlotBytes;
    return Math.max(Math.round(measuredBytes + (live - measured) * meanBytes), live * this.smallestSlotBytes);
  }
}
