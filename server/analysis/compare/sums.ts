import { enlarged } from '../../model/profile/columns';

/** A number for each index, from NONE upwards, that starts at 0. A suite has millions, for which a Map is too slow. */
export class Sums {
  private values: Float64Array = new Float64Array(64);

  at(index: number): number {
    return index + 1 < this.values.length ? this.values[index + 1]! : 0;
  }

  add(index: number, amount: number): void {
    if (index + 1 >= this.values.length) this.values = enlarged(this.values, 2 * index + 2);
    this.values[index + 1]! += amount;
  }

  raiseTo(index: number, amount: number): void {
    if (amount <= this.at(index)) return;
    this.add(index, 0);
    this.values[index + 1] = amount;
  }
}
