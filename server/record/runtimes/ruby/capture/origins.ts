// A thread or a fiber has a stack of its own. Where that begins in a library, no own line would answer for its work, so
// it is put beneath the stack that started it, or that handed it the work.
import type { ProfileBuilder } from '../../../../model/profile/builder';
import { NONE } from '../../../../model/profile/model';
import { HL_NONE, ORIGIN } from './layout';
import type { StackReader } from './stack-reader';
import type { Table } from './table';

/** The origins of one capture. */
export class Origins {
  /** By the stack of an origin: where the stacks that continue it are in the profile. */
  private readonly continuations = new Map<number, Map<number, number>>();
  private readonly originStacks = new Map<number, number>();
  private readonly ownStarts = new Map<number, boolean | undefined>();

  constructor(
    private readonly table: Table | undefined,
    private readonly builder: ProfileBuilder,
    private readonly stacks: StackReader,
  ) {}

  /** `origin` is the capture's, and `stack` and the result are the profile's. */
  continued(origin: number, stack: number): number {
    if (origin === HL_NONE || !this.table || this.startsInOwnCode(stack)) return stack;
    const base = this.stackOf(origin);
    if (!this.continuations.has(base)) this.continuations.set(base, new Map([[NONE, base]]));
    return this.foldFromRoot(stack, this.continuations.get(base)!, (above, frame) => this.builder.stack(above, frame));
  }

  private stackOf(origin: number): number {
    if (!this.originStacks.has(origin)) {
      const stack = this.stacks.stack(this.table!.int(origin, ORIGIN.stack));
      this.originStacks.set(origin, this.continued(this.table!.earlier(origin, ORIGIN.outer), stack));
    }
    return this.originStacks.get(origin)!;
  }

  /** Undefined for a stack without a line of a source file. */
  private startsInOwnCode(stack: number): boolean | undefined {
    this.ownStarts.set(NONE, undefined);
    return this.foldFromRoot(stack, this.ownStarts, (above, frame) => {
      const file = this.builder.fileOfFrame(frame);
      return above ?? (file?.kind === 'source' ? file.gem === undefined : undefined);
    });
  }

  /** Works out a value for each node from that of its parent. `known` has one for NONE, and keeps the rest. */
  private foldFromRoot<T>(stack: number, known: Map<number, T>, next: (above: T, frame: number) => T): T {
    const unknown: number[] = [];
    let node = stack;
    for (; !known.has(node); node = this.builder.nodeAt(node).parent) unknown.push(node);
    let value = known.get(node) as T;
    for (const child of unknown.reverse()) known.set(child, (value = next(value, this.builder.nodeAt(child).frame)));
    return value;
  }
}
