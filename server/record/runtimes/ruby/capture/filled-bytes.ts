import type { RowTable } from '../../../../model/profile/model';
import { PairTable } from '../../../../model/profile/pair-table';

/** Adds up a figure that no profile holds, by the same keys as a profile's rows. */
export class FilledBytes {
  private readonly origins = new PairTable();
  private readonly kinds = new PairTable();
  private readonly keys = new PairTable();
  private readonly sums = new Map<number, number>();

  add(process: number, context: number, klass: number, stack: number, bytes: number): void {
    if (bytes === 0) return;
    const key = this.keyOf(process, context, klass, stack);
    this.sums.set(key, (this.sums.get(key) ?? 0) + bytes);
  }

  of({ process, context, class: klass, stack }: RowTable, row: number): number {
    return this.sums.get(this.keyOf(process[row]!, context![row]!, klass[row]!, stack[row]!)) ?? 0;
  }

  private keyOf(process: number, context: number, klass: number, stack: number): number {
    return this.keys.intern(this.kinds.intern(this.origins.intern(process, context), klass), stack);
  }
}
