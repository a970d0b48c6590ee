import { sumInto } from '../../../../model/profile/columns';

/**
 * Sums, for each row of a profile, the bytes of live objects less the unused capacity of their buffers. Profiles do not
 * store this figure, and only a live view needs it, so it is summed on first use.
 */
export class FilledBytes {
  private readonly parts: [rows: Int32Array, bytes: Float64Array][] = [];
  private sums: Float64Array | undefined;

  add(rows: Int32Array, bytes: Float64Array): void {
    this.parts.push([rows, bytes]);
  }

  /** Call once the profile is built. */
  lookUp(rowCount: number): (row: number) => number {
    return (row) => this.of(row, rowCount);
  }

  private of(row: number, rowCount: number): number {
    if (!this.sums) {
      this.sums = new Float64Array(rowCount);
      for (const [rows, bytes] of this.parts.splice(0)) sumInto(this.sums, rows, bytes);
    }
    return this.sums[row]!;
  }
}
