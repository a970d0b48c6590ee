import { enlarged, gather, maximumInto, sumInto } from './columns';
import { METRICS, type Metric } from './metrics';
import type { RowTable } from './model';
import { PairTable } from './pair-table';

/** Rows of one process. The figures are those of the set's first metrics, in that order. An absent column is all zeros. */
export interface RowColumns {
  stack: Int32Array;
  class: Int32Array;
  context: Int32Array;
  figures: (Float64Array | undefined)[];
}

/** Rows that are being added up: those with the same process, stack, class and context become one. */
export class RowSet {
  /** A row is a stack with a kind: a class with an origin, which is a process with a context. */
  private origins = new PairTable();
  private readonly kinds = new PairTable();
  private readonly rows = new PairTable();
  private metrics: readonly Metric[] = [];
  private isSum: boolean[] = [];
  /** One column per metric. Each may be longer than the number of rows. */
  private columns: Float64Array[] = [];
  private capacity = 0;

  constructor(metrics: readonly Metric[]) {
    this.change(metrics, new Int32Array(0));
  }

  /** `metrics` start with the present ones. `processes` has a new number for each process, and no two the same. */
  change(metrics: readonly Metric[], processes: Int32Array): void {
    this.metrics = metrics;
    this.isSum = metrics.map((metric) => METRICS[metric].combine === 'sum');
    this.columns = metrics.map((_, at) => this.columns[at] ?? new Float64Array(this.capacity));
    const [old, contexts] = this.origins.columns();
    this.origins = new PairTable();
    this.origins.internAll(gather(processes, old), contexts);
  }

  processOf(context: number): number | undefined {
    const [processes, contexts] = this.origins.columns();
    return processes[contexts.indexOf(context)];
  }

  get size(): number {
    return this.rows.size;
  }

  /** A hint that about this many rows will follow. */
  expect(count: number): void {
    this.rows.reserve(count);
    this.ensureCapacity(this.size + count);
  }

  add(process: number, stack: number, klass: number, context: number, values: ArrayLike<number>): void {
    const row = this.rows.intern(this.kinds.intern(this.origins.intern(process, context), klass), stack);
    this.ensureCapacity();
    for (let at = 0; at < values.length; at++) {
      const column = this.columns[at]!;
      column[row] = this.isSum[at] ? column[row]! + values[at]! : Math.max(column[row]!, values[at]!);
    }
  }

  /** Much faster than `add` for each. Returns the set's row for each. */
  addAll(process: Int32Array, { stack, class: klass, context, figures }: RowColumns): Int32Array {
    const rows = this.rows.internAll(this.kinds.internAll(this.origins.internAll(process, context), klass), stack);
    this.ensureCapacity();
    figures.forEach(
      (values, at) => values && (this.isSum[at] ? sumInto : maximumInto)(this.columns[at]!, rows, values),
    );
    return rows;
  }

  /** The figures are not copied, so they change if more is added. */
  table(): RowTable & { context: Int32Array } {
    const [[processes, contexts], [origins, classes]] = [this.origins.columns(), this.kinds.columns()];
    const [kinds, stack] = this.rows.columns();
    return {
      process: gather(gather(processes, origins), kinds),
      stack,
      class: gather(classes, kinds),
      context: gather(gather(contexts, origins), kinds),
      figures: Object.fromEntries(this.metrics.map((metric, at) => [metric, this.columns[at]!.subarray(0, this.size)])),
    };
  }

  private ensureCapacity(needed = this.size): void {
    if (needed <= this.capacity) return;
    this.capacity = Math.max(needed, this.capacity * 2, 256);
    // Memory that is never written costs nothing.
    this.columns = this.columns.map((column) =>
      column.some(Boolean) ? enlarged(column, this.capacity) : new Float64Array(this.capacity),
    );
  }
}
