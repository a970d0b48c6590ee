import { NONE, type Profile } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';

/** The indexes that share each key, as linked lists: one pass to build, and no object for each of a million nodes. */
class Buckets {
  private readonly first: Int32Array;
  private readonly next: Int32Array;

  /** A key of NONE leaves its index out. */
  constructor(keys: Int32Array, keyCount: number) {
    this.first = new Int32Array(keyCount).fill(NONE);
    this.next = new Int32Array(keys.length);
    for (let index = keys.length - 1; index >= 0; index--) {
      const key = keys[index]!;
      if (key === NONE) continue;
      this.next[index] = this.first[key]!;
      this.first[key] = index;
    }
  }

  of(key: number): number[] {
    const found: number[] = [];
    for (let index = this.first[key]!; index !== NONE; index = this.next[index]!) found.push(index);
    return found;
  }
}

/** A profile's stacks, to be walked downwards from a file's lines. */
export class CallIndex {
  readonly framesByFile: Buckets;
  readonly nodesByFrame: Buckets;
  readonly children: Buckets;
  readonly rowsByNode: Buckets;

  static of(view: ProfileView): CallIndex {
    return view.memo('call index', () => new CallIndex(view.profile));
  }

  private constructor({ files, frames, stacks, rows }: Profile) {
    this.framesByFile = new Buckets(
      Int32Array.from(frames, ({ file }) => file),
      files.length,
    );
    this.nodesByFrame = new Buckets(stacks.frame, frames.length);
    this.children = new Buckets(stacks.parent, stacks.parent.length);
    this.rowsByNode = new Buckets(rows.stack, stacks.parent.length);
  }

  /** The rows of `node` and of everything that it called. */
  rowsUnder(node: number): number[] {
    const rows: number[] = [];
    for (const pending = [node]; pending.length > 0;) {
      const next = pending.pop()!;
      for (const row of this.rowsByNode.of(next)) rows.push(row);
      for (const child of this.children.of(next)) pending.push(child);
    }
    return rows;
  }
}
