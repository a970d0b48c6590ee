import { enlarged } from './columns';

/** Numbers pairs of 32-bit integers in order of first sight. A Map with string keys is ten times slower. */
export class PairTable {
  size = 0;
  private firsts = new Int32Array(256);
  private seconds = new Int32Array(256);
  /** Open addressing; each slot holds an index plus one. */
  private slots = new Int32Array(512);

  intern(first: number, second: number): number {
    const slot = this.slotOf(first, second);
    const found = this.slots[slot]!;
    if (found !== 0) return found - 1;
    const index = this.size++;
    this.firsts[index] = first;
    this.seconds[index] = second;
    this.slots[slot] = index + 1;
    if (this.size === this.firsts.length) this.reserve(1);
    return index;
  }

  /** The number of each pair in two columns. */
  internAll(firsts: Int32Array, seconds: Int32Array): Int32Array {
    const numbers = new Int32Array(firsts.length);
    for (let at = 0; at < numbers.length; at++) {
      const isRepeat = at > 0 && firsts[at] === firsts[at - 1] && seconds[at] === seconds[at - 1];
      numbers[at] = isRepeat ? numbers[at - 1]! : this.intern(firsts[at]!, seconds[at]!);
    }
    return numbers;
  }

  /** Reserves capacity for `count` more pairs at once, which avoids the copying of growing step by step. */
  reserve(count: number): void {
    if (this.size + count < this.firsts.length) return;
    const capacity = 2 ** Math.ceil(Math.log2(this.size + count + 1));
    this.firsts = enlarged(this.firsts, capacity);
    this.seconds = enlarged(this.seconds, capacity);
    this.slots = new Int32Array(capacity * 2);
    for (let index = 0; index < this.size; index++) {
      this.slots[this.slotOf(this.firsts[index]!, this.seconds[index]!)] = index + 1;
    }
  }

  pairAt(index: number): [first: number, second: number] {
    return [this.firsts[index]!, this.seconds[index]!];
  }

  /** They share the table's memory, in which a pair never changes. */
  columns(): [firsts: Int32Array, seconds: Int32Array] {
    return [this.firsts.subarray(0, this.size), this.seconds.subarray(0, this.size)];
  }

  private slotOf(first: number, second: number): number {
    const mask = this.slots.length - 1;
    const hash = Math.imul(Math.imul(first, 0x9e3779b1) ^ second, 0x85ebca6b);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const index = this.slots[slot]! - 1;
      if (index < 0 || (this.firsts[index] === first && this.seconds[index] === second)) return slot;
    }
  }
}
