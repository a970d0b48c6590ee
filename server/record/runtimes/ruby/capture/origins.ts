// A thread or a fiber has a stack of its own. If that stack begins in a library, it may have no line of the project's
// to charge. So it is appended to its origin: the stack that started it, or that handed it the work.
import { NONE } from '../../../../model/profile/model';
import { HL_NONE, ORIGIN } from './layout';
import type { StackReader } from './stack-reader';
import type { Table } from './table';

/** The origins of one capture. */
export class Origins {
  /** For each origin's stack, maps a stack to the result of appending it to that origin. */
  private readonly continuations = new Map<number, Map<number, number>>();
  private readonly originStacks = new Map<number, number>();
  private readonly ownStarts = new Map<number, boolean | undefined>();

  constructor(
    private readonly table: Table,
    /** Reads the nodes that the origins refer to. */
    private readonly stacks: StackReader,
  ) {}

  /**
   * Appends a stack to its origin, unless it starts in the project's code. `origin` is a number in the capture; `stack`
   * and the result are numbers in the reader's tree.
   */
  continued(origin: number, stack: number): number {
    if (origin === HL_NONE || this.startsInOwnCode(stack)) return stack;
    const base = this.stackOf(origin);
    if (!this.continuations.has(base)) this.continuations.set(base, new Map([[NONE, base]]));
    return this.foldFromRoot(stack, this.continuations.get(base)!, (above, frame) =>
      this.stacks.tree.stack(above, frame),
    );
  }

  private stackOf(origin: number): number {
    if (!this.originStacks.has(origin)) {
      const stack = this.stacks.stack(this.table.int(origin, ORIGIN.stack));
      this.originStacks.set(origin, this.continued(this.table.earlier(origin, ORIGIN.outer), stack));
    }
    return this.originStacks.get(origin)!;
  }

  /** Whether the stack's outermost source file is outside any gem. Undefined if it has no source file. */
  private startsInOwnCode(stack: number): boolean | undefined {
    this.ownStarts.set(NONE, undefined);
    return this.foldFromRoot(stack, this.ownStarts, (above, frame) => {
      const file = this.stacks.frames.builder.fileOfFrame(frame);
      return above ?? (file?.kind === 'source' ? file.gem === undefined : undefined);
    });
  }

  /** Works out a value for each node from that of its parent. `known` has one for NONE, and keeps the rest. */
  private foldFromRoot<T>(stack: number, known: Map<number, T>, next: (above: T, frame: number) => T): T {
    const unknown: number[] = [];
    let node = stack;
    for (; !known.has(node); node = this.stacks.tree.nodeAt(node).parent) unknown.push(node);
    let value = known.get(node) as T;
    for (const child of unknown.reverse())
      known.set(child, (value = next(value, this.stacks.tree.nodeAt(child).frame)));
    return value;
  }
}
