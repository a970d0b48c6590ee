// The tables in which a ProfileBuilder gives equal things one index.
import type { ProbeEvent } from './events';
import type { Frame, SourceFile } from './model';
import { PairTable } from './pair-table';
import type { Context, Unit } from './units';

/** Numbers values in order of first sight, one number per key. */
export class KeyedList<T> {
  readonly values: T[] = [];
  private readonly indexes = new Map<string, number>();

  intern(key: string, value: T): number {
    let index = this.indexes.get(key);
    if (index === undefined) this.indexes.set(key, (index = this.values.push(value) - 1));
    return index;
  }

  copy(): KeyedList<T> {
    const copy = new KeyedList<T>();
    for (const [key, index] of this.indexes) copy.intern(key, this.values[index]!);
    return copy;
  }
}

/** What rows refer to by index. These only grow. */
export class Tables {
  readonly files = new KeyedList<SourceFile>();
  readonly frames: Frame[] = [];
  readonly methods = new KeyedList<string>();
  /** A frame is a pair of pairs: its file, version and line, and its method and first line. */
  readonly frameHalves = new PairTable();
  readonly frameKeys = new PairTable();
  readonly classes = new KeyedList<string>();
  readonly stacks = new PairTable();
  /** Without their calls. */
  readonly units = new KeyedList<Unit>();
  readonly contexts = new KeyedList<Context>();
  readonly events = new KeyedList<ProbeEvent>();
  readonly eventIndexes = new WeakMap<ProbeEvent, number>();
}
