import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';
import type { FlameFrame } from '../../protocol/flame';

export interface Stacks {
  frames: FlameFrame[];
  /** A prefix tree in which a parent precedes its children. */
  parent: ArrayLike<number>;
  frame: ArrayLike<number>;
}

/** One box of the graph, at any zoom. */
export interface Branch {
  frame: number;
  value: number;
  /** The nodes of the call tree that it stands for: one, or in an inverted graph many. */
  nodes: number[];
  /** Widest first. */
  children(): Branch[];
}

const widestFirst = (a: Branch, b: Branch) => b.value - a.value || a.frame - b.frame;

/** The stacks as they are drawn, with or without their library frames. */
export class CallTree {
  readonly parent: Int32Array;
  readonly frame: Int32Array;
  /** For each stack, the node that draws it. */
  readonly nodeOf: Int32Array;
  /** Whether a node has library frames folded into it. */
  readonly holdsMore: Uint8Array;
  /** By node plus one. */
  private readonly firstChild: Int32Array;
  private readonly nextSibling: Int32Array;

  constructor(stacks: Stacks, folded: boolean) {
    const count = stacks.parent.length;
    const firstOfKey = new Map<string, number>();
    const same = stacks.frames.map(({ key }, frame) => firstOfKey.get(key) ?? (firstOfKey.set(key, frame), frame));
    const isOwn = Uint8Array.from(stacks.frames, ({ own }) => Number(own));
    const nodes = new PairTable();
    this.nodeOf = new Int32Array(count);
    this.holdsMore = new Uint8Array(count);
    for (let stack = 0; stack < count; stack++) {
      const [above, frame] = [stacks.parent[stack]!, stacks.frame[stack]!];
      const parent = above === NONE ? NONE : this.nodeOf[above]!;
      const folds = folded && above !== NONE && !isOwn[frame] && !isOwn[stacks.frame[above]!];
      this.nodeOf[stack] = folds ? parent : nodes.intern(parent, same[frame]!);
      if (folds) this.holdsMore[parent] = 1;
    }

    [this.parent, this.frame] = nodes.columns();
    this.firstChild = new Int32Array(nodes.size + 1).fill(NONE);
    this.nextSibling = new Int32Array(nodes.size);
    for (let node = 0; node < nodes.size; node++) {
      this.nextSibling[node] = this.firstChild[this.parent[node]! + 1]!;
      this.firstChild[this.parent[node]! + 1] = node;
    }
  }

  /** From the outermost frames down to what they call. */
  topDown(selfByStack: ArrayLike<number>): Branch {
    const total = this.selfByNode(selfByStack);
    let whole = 0;
    for (let node = total.length - 1; node >= 0; node--) {
      if (this.parent[node] === NONE) whole += total[node]!;
      else total[this.parent[node]!]! += total[node]!;
    }
    const childrenOf = (node: number) => {
      const children: Branch[] = [];
      for (let at = this.firstChild[node + 1]!; at !== NONE; at = this.nextSibling[at]!) {
        const [child, value] = [at, total[at]!];
        if (value > 0) children.push({ frame: this.frame[at]!, value, nodes: [at], children: () => childrenOf(child) });
      }
      return children.sort(widestFirst);
    };
    return { frame: NONE, value: whole, nodes: [], children: () => childrenOf(NONE) };
  }

  /** From the innermost frames up to their callers. The whole of this tree may be a hundred times the size of ours. */
  bottomUp(selfByStack: ArrayLike<number>): Branch {
    const self = this.selfByNode(selfByStack);
    const sums = new Float64Array(self.length);
    /** Groups nodes by frame, joining those that are the same node, as siblings' parents are. */
    const grouped = (nodes: number[], weights: number[]): Branch[] => {
      const distinct: number[] = [];
      nodes.forEach((node, index) => {
        if (node === NONE) return;
        if (sums[node] === 0) distinct.push(node);
        sums[node]! += weights[index]!;
      });
      const groups = new Map<number, Branch & { weights: number[] }>();
      for (const node of distinct) {
        const frame = this.frame[node]!;
        let group = groups.get(frame);
        if (!group) groups.set(frame, (group = { frame, value: 0, nodes: [], weights: [], children: callers }));
        group.value += sums[node]!;
        group.nodes.push(node);
        group.weights.push(sums[node]!);
        sums[node] = 0;
      }
      return [...groups.values()].sort(widestFirst);
    };
    const { parent } = this;
    function callers(this: Branch & { weights: number[] }): Branch[] {
      return grouped(
        this.nodes.map((node) => parent[node]!),
        this.weights,
      );
    }

    const allocating: number[] = [];
    self.forEach((value, node) => value > 0 && allocating.push(node));
    const innermost = grouped(
      allocating,
      allocating.map((node) => self[node]!),
    );
    const whole = innermost.reduce((sum, { value }) => sum + value, 0);
    return { frame: NONE, value: whole, nodes: [], children: () => innermost };
  }

  private selfByNode(selfByStack: ArrayLike<number>): Float64Array {
    const self = new Float64Array(this.parent.length);
    for (let stack = 0; stack < selfByStack.length; stack++) self[this.nodeOf[stack]!]! += selfByStack[stack]!;
    return self;
  }
}
