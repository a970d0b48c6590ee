import { enlarged } from '../profile/columns';
import { NONE, type StackTable } from '../profile/model';

/** A tree of stacks that are about to be folded. It does not look for equal nodes, which would cost more than it saves. */
export class LooseTree {
  private parent = new Int32Array(0);
  private frame = new Int32Array(0);
  private size = 0;

  stack(parent: number, frame: number): number {
    this.reserve(1);
    this.parent[this.size] = parent;
    this.frame[this.size] = frame;
    return this.size++;
  }

  addStacks({ parent, frame }: StackTable): Int32Array {
    this.reserve(parent.length);
    const stacks = new Int32Array(parent.length);
    const start = this.size;
    for (let node = 0; node < stacks.length; node++) {
      this.parent[start + node] = parent[node] === NONE ? NONE : start + parent[node]!;
      stacks[node] = start + node;
    }
    this.frame.set(frame, start);
    this.size += parent.length;
    return stacks;
  }

  nodeAt(stack: number): { parent: number; frame: number } {
    return { parent: this.parent[stack]!, frame: this.frame[stack]! };
  }

  get nodes(): StackTable {
    return { parent: this.parent.subarray(0, this.size), frame: this.frame.subarray(0, this.size) };
  }

  private reserve(count: number): void {
    if (this.size + count <= this.parent.length) return;
    const capacity = Math.ceil((this.size + count) * 1.1);
    [this.parent, this.frame] = [enlarged(this.parent, capacity), enlarged(this.frame, capacity)];
  }
}
