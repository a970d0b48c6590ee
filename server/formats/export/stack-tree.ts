import { lineLabel, shortFileName } from '../../analysis/wording/labels';
import { columnOf, type Field } from '../../model/profile/fields';
import { NONE, type Profile } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';

/** What stands for the empty stack in formats that need a frame. */
export const NO_FRAME = '(no frame)';

/** A method's name, with its place where the name alone would join unrelated code, as `<main>` would. */
export function functionName(view: ProfileView, frame: number): string {
  const { method, file, firstLine } = view.profile.frames[frame]!;
  if (method === '(unknown)') return lineLabel(view, frame);
  const isQualified = view.profile.run.runtime === 'ruby' && /[\w>][#.]\S/.test(method);
  if (file === NONE || isQualified) return method;
  return `${method} (${shortFileName(view, file)}${firstLine > 0 ? `:${firstLine}` : ''})`;
}

/** One field over a profile's stacks, whatever the process and class. */
export class StackTree {
  /** The figure of allocations that have no stack. */
  readonly rootSelf: number = 0;
  readonly total: number = 0;
  readonly self: Float64Array;
  /** By stack plus one, and only those that hold some of the figure. */
  private readonly firstChild: Int32Array;
  private readonly nextSibling: Int32Array;

  constructor(
    private readonly profile: Profile,
    field: Field,
  ) {
    const { rows, stacks } = profile;
    const valueAt = columnOf(rows.figures, field);
    this.self = new Float64Array(stacks.parent.length);
    for (const [row, stack] of rows.stack.entries()) {
      const value = Math.round(valueAt(row));
      if (stack === NONE) this.rootSelf += value;
      else this.self[stack]! += value;
      this.total += value;
    }

    this.firstChild = new Int32Array(this.self.length + 1).fill(NONE);
    this.nextSibling = new Int32Array(this.self.length);
    for (let stack = this.self.length - 1; stack >= 0; stack--) {
      if (this.self[stack] === 0 && this.firstChild[stack + 1] === NONE) continue;
      const slot = stacks.parent[stack]! + 1;
      this.nextSibling[stack] = this.firstChild[slot]!;
      this.firstChild[slot] = stack;
    }
  }

  /** Depth first, with no recursion: a stack may be ten thousand frames deep. */
  *walk(): Generator<{ stack: number; frame: number; entering: boolean }> {
    const { parent, frame } = this.profile.stacks;
    let entering = true;
    for (let stack = this.firstChild[0]!; stack !== NONE;) {
      yield { stack, frame: frame[stack]!, entering };
      const next: number = entering ? this.firstChild[stack + 1]! : this.nextSibling[stack]!;
      stack = next !== NONE ? next : entering ? stack : parent[stack]!;
      entering = next !== NONE;
    }
  }
}
