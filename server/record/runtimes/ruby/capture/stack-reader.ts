import type { ProfileBuilder } from '../../../../model/profile/builder';
import { convertEach, gather, scatter } from '../../../../model/profile/columns';
import { NONE } from '../../../../model/profile/model';
import type { FrameReader } from './frame-reader';
import { HL_NONE, NODE } from './layout';
import { callersOf, treeOf } from './node-tree';
import type { Table } from './table';

const UNREAD = -2;

/** Where stacks go: the profile's own tree, or one that is yet to be folded. Its frames are the profile's. */
export type StackTree = Pick<ProfileBuilder, 'stack' | 'addStacks' | 'nodeAt'>;

/** Turns the numbers of one table of nodes into stacks of a tree, adding only those that are asked for. */
export class StackReader {
  /** The caller of each node. */
  private readonly callers: Int32Array;
  private stackIndexes: Int32Array;
  private readonly unread: number[] = [];

  constructor(
    private readonly nodes: Table,
    readonly frames: FrameReader,
    readonly tree: StackTree,
  ) {
    this.callers = callersOf(nodes, frames.handlerFlags);
    this.stackIndexes = new Int32Array(nodes.count).fill(UNREAD);
  }

  /** Converts many nodes at once, which is much faster than calling `stack` for each. */
  stacks(nodes: Int32Array): Int32Array {
    const { kept, parent } = treeOf(this.nodes, this.callers, nodes);
    const frame = convertEach(gather(this.nodes.column(NODE.frame), kept), (number) => this.frames.frame(number));
    scatter(this.stackIndexes, kept, this.tree.addStacks({ parent, frame }));
    return gather(this.stackIndexes, nodes);
  }

  /** The same for a tree that is about to be folded, in which unused nodes cost less than leaving them out. */
  stacksWithAllOthers(nodes: Int32Array): Int32Array {
    for (let at = 0; at < nodes.length; at++) if (nodes[at]! >= this.nodes.count) this.nodes.lacks(nodes[at]!);
    const frame = convertEach(this.nodes.column(NODE.frame), (number) => this.frames.frame(number));
    this.stackIndexes = this.tree.addStacks({ parent: this.callers, frame });
    return gather(this.stackIndexes, nodes);
  }

  stack(node: number): number {
    const { unread } = this;
    for (; node !== HL_NONE && this.stackIndexes[node] === UNREAD; node = this.callers[node]!) unread.push(node);
    let stack = node === HL_NONE ? NONE : (this.stackIndexes[node] ?? this.nodes.lacks(node));
    while (unread.length > 0) {
      const child = unread.pop()!;
      stack = this.stackIndexes[child] = this.tree.stack(stack, this.frames.frame(this.nodes.int(child, NODE.frame)));
    }
    return stack;
  }

  /** Whether the tracker had to fold the stack. */
  isFolded(node: number): boolean {
    return node !== HL_NONE && this.frames.isFolded(this.nodes.int(node, NODE.frame));
  }
}
