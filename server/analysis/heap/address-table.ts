/** A copy with twice the capacity, or with capacity for `wanted` if that is more. */
export function grown<T extends Int32Array | Float64Array>(column: T, wanted = 0): T {
  const larger = new (column.constructor as new (length: number) => T)(Math.max(column.length * 2, Math.ceil(wanted)));
  larger.set(column);
  return larger;
}

/**
 * Numbers 64-bit addresses in order of first sight. Unlike a PairTable it keeps neighbours in the heap together, and a
 * dump mostly goes from one neighbour to the next: that saves a cache miss on nearly every look-up.
 */
export class AddressTable {
  size = 0;
  high = new Int32Array(1024);
  low = new Int32Array(1024);
  /** Open addressing; each slot holds a number plus one. */
  private slots = new Int32Array(2048);

  intern(high: number, low: number): number {
    const slot = this.slotOf(high, low);
    if (this.slots[slot] !== 0) return this.slots[slot]! - 1;
    this.high[this.size] = high;
    this.low[this.size] = low;
    this.slots[slot] = ++this.size;
    if (this.size === this.low.length) this.grow();
    return this.size - 1;
  }

  private slotOf(high: number, low: number): number {
    const mask = this.slots.length - 1;
    // The word within a block of 4 kB is added to the hash of the rest.
    let hash = Math.imul(Math.imul(high, 0x9e3779b1) ^ (low & ~0xff8), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
    for (let slot = ((hash ^ (hash >>> 13)) + ((low & 0xff8) >>> 3)) & mask; ; slot = (slot + 1) & mask) {
      const number = this.slots[slot]! - 1;
      if (number < 0 || (this.low[number] === low && this.high[number] === high)) return slot;
    }
  }

  private grow(): void {
    this.high = grown(this.high);
    this.low = grown(this.low);
    this.slots = new Int32Array(this.slots.length * 2);
    for (let number = 0; number < this.size; number++) {
      this.slots[this.slotOf(this.high[number]!, this.low[number]!)] = number + 1;
    }
  }
}
