// Where the repeats of a method are called from, and which loop makes them.
import { groupBy } from '../../../base/group-by';
import { sum } from '../../../base/sum';
import { RECORD_FRAMES } from '../../../model/frameworks/rails/conventions';
import { NONE, type Frame } from '../../../model/profile/model';
import type { ProfileView } from '../../../model/query/view';
import { iterates } from '../records/query-log';
import type { Saving } from './savings';

const COUNTS_UP = /^(Integer#(times|upto|downto)|(Range|Numeric)#(each|step)|Kernel#loop|Array\.new)$/;

export interface Source {
  /** The own line that calls the method. */
  caller?: Frame;
  /** The innermost own line above that which runs a block for each item of something. */
  loop?: Frame;
  /** The caller is in that loop's own block, and not in a method that the block calls. */
  isInLoopItself: boolean;
  /** From 0 to 1: how much of the saving comes from there. */
  share: number;
}

function loopAbove(view: ProfileView, callerNode: number): number {
  const { stacks, frames } = view.profile;
  let isPastLoop = false;
  let wasOwn = true;
  for (let node = stacks.parent[callerNode]!; node !== NONE; node = stacks.parent[node]!) {
    const frame = stacks.frame[node]!;
    const { method, file } = frames[frame]!;
    if (view.entries[frame] || RECORD_FRAMES.runsJob.test(method) || /^Heapline\b/.test(method)) return NONE;
    if (isPastLoop && view.isOwn(file)) return frame;
    // A library's own loops, such as over callbacks, run own code only through more of its frames.
    isPastLoop ||=
      (wasOwn && (iterates(method) || COUNTS_UP.test(method))) || RECORD_FRAMES.rendersCollection.test(method);
    wasOwn = view.isOwn(file);
  }
  return NONE;
}

/** The place that has most of the savings. */
export function mainSource(view: ProfileView, savings: Saving[]): Source {
  const { stacks, frames } = view.profile;
  const placed = savings.map(({ stack, objects }) => {
    const node = view.answerable[stacks.parent[stack]!] ?? NONE;
    return node === NONE
      ? { caller: NONE, loop: NONE, objects }
      : { caller: stacks.frame[node]!, loop: loopAbove(view, node), objects };
  });
  const objectsIn = (some: typeof placed) => sum(some.map(({ objects }) => objects));
  const groups = [...groupBy(placed, ({ caller, loop }) => `${caller} ${loop}`).values()];
  const [largest] = groups.sort((a, b) => objectsIn(b) - objectsIn(a));
  const { caller, loop } = largest![0]!;
  return {
    caller: frames[caller],
    loop: frames[loop],
    isInLoopItself: loop !== NONE && view.methods[caller] === view.methods[loop],
    share: objectsIn(largest!) / objectsIn(placed),
  };
}
