import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';

/** Where a function starts in the code that V8 ran. */
export interface CallFrame {
  functionName: string;
  /** A path or a URL. Empty for built-in code, and once V8 has collected the script. */
  url: string;
  /** `0` for built-in code. */
  scriptId: string;
  /** 0-based; -1 where unknown. */
  lineNumber: number;
  /** 0-based; -1 where unknown. */
  columnNumber: number;
}

/** A node of the inspector's SamplingHeapProfile. Its size is already scaled up from the samples. */
export interface SampleNode {
  callFrame: CallFrame;
  selfSize: number;
  children: SampleNode[];
}

/** A call tree in columns. A parent precedes its children. */
export interface SampleTable {
  frames: CallFrame[];
  parent: number[];
  frame: number[];
  bytes: number[];
  /** Bytes allocated with no JavaScript on the stack. */
  rootBytes: number;
}

/** Adds up V8's profiles, so that memory follows distinct stacks however long a program runs. */
export class SampleTree {
  readonly frames: CallFrame[] = [];
  private readonly frameIndexes = new Map<string, number>();
  private readonly nodes = new PairTable();
  private readonly bytes: number[] = [];
  private rootBytes = 0;
  totalBytes = 0;

  /** `accept` sees each node before it is read; refusing one leaves out all that is beneath it too. */
  add(head: SampleNode, accept: (node: SampleNode) => boolean = () => true): void {
    this.rootBytes += head.selfSize;
    this.totalBytes += head.selfSize;
    const pending: [SampleNode, number][] = [[head, NONE]];
    for (const [{ children }, parent] of pending) {
      for (const child of children.filter(accept)) {
        const node = this.nodes.intern(parent, this.indexOf(child.callFrame));
        this.bytes[node] = (this.bytes[node] ?? 0) + child.selfSize;
        this.totalBytes += child.selfSize;
        pending.push([child, node]);
      }
    }
  }

  table(): SampleTable {
    const [parent, frame] = this.nodes.columns();
    return {
      frames: this.frames,
      parent: [...parent],
      frame: [...frame],
      bytes: this.bytes,
      rootBytes: this.rootBytes,
    };
  }

  private indexOf(frame: CallFrame): number {
    const key = `${frame.lineNumber}:${frame.columnNumber}:${frame.url || frame.scriptId}\0${frame.functionName}`;
    let index = this.frameIndexes.get(key);
    if (index === undefined) this.frameIndexes.set(key, (index = this.frames.push(frame) - 1));
    return index;
  }
}
