// The ways from the lines of a file to the own lines that are charged beneath them. One pass over a profile leaves only
// its own code, a small part of any stack, so that each file then costs little.
import { gather } from '../../model/profile/columns';
import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';
import { RANK } from '../../model/query/charge';
import { groupFrames } from '../../model/query/keys';
import { Tally } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';

/** The nodes of own code, each under the nearest such above it. A pass-through takes no charge, and is still here. */
interface OwnTree {
  parent: Int32Array;
  /** The frame of the parent, or NONE where that is no call. */
  caller: Int32Array;
  /** By stack: its innermost node here, or NONE. */
  entry: Int32Array;
}

/** A block or a class body stands right below the line that enters it, with figures of its own. */
function bodyTest({ profile: { frames }, methods }: ProfileView): (caller: number, callee: number) => boolean {
  const files = Int32Array.from(frames, ({ file }) => file);
  return (caller, callee) => {
    if (files[caller] !== files[callee]) return false;
    if (/^(<class:|<module:|singleton class)/.test(frames[callee]!.method)) return true;
    // Some Rubies give a block the very name of its method.
    return methods[callee] === methods[caller] && frames[callee]!.line >= frames[caller]!.line;
  };
}

function ownTree(view: ProfileView): OwnTree {
  const [{ stacks }, { ranks }, isBody] = [view.profile, view, bodyTest(view)];
  const entry = new Int32Array(stacks.parent.length);
  const [parent, frames]: [number[], number[]] = [[], []];
  for (let node = 0; node < entry.length; node++) {
    const above = stacks.parent[node] === NONE ? NONE : entry[stacks.parent[node]!]!;
    const isOwn = ranks[stacks.frame[node]!] === RANK.own;
    if (isOwn) frames.push(stacks.frame[node]!);
    entry[node] = isOwn ? parent.push(above) - 1 : above;
  }
  const caller = parent.map((above, at) =>
    above === NONE || isBody(frames[above]!, frames[at]!) ? NONE : frames[above]!,
  );
  return { parent: Int32Array.from(parent), caller: Int32Array.from(caller), entry };
}

/** What own lines are charged, by the node of the own tree at which the stack ends and the line's group. */
export function ownCharges(view: ProfileView) {
  return view.memo('own charges', () => {
    const tree = view.whole.memo('own tree', () => ownTree(view));
    const { stack, figures } = view.profile.rows;
    const [charged, { groupOf }, { ranks }] = [view.chargedFrames('own'), groupFrames(view, ['line']), view];
    const [cells, from, to] = [new PairTable(), new Int32Array(stack.length), new Int32Array(stack.length)];
    let count = 0;
    for (let row = 0; row < stack.length; row++) {
      if (charged[row] === NONE || ranks[charged[row]!] !== RANK.own) continue;
      from[count] = row;
      to[count++] = cells.intern(tree.entry[stack[row]!]!, groupOf[charged[row]! + 1]!);
    }
    const tally = new Tally(figures, cells.size);
    tally.add(figures, from, to, count);
    const [ends, lineGroups] = cells.columns();
    return { tree, ends, lineGroups, tally };
  });
}

/** For each node of the tree, the set of the file's lines that called own code on the way to it. Set 0 is empty. */
function callingLines({ profile }: ProfileView, { parent, caller }: OwnTree, file: number) {
  const lineInFile = Int32Array.from(profile.frames, (frame) => (frame.file === file ? frame.line : NONE));
  const sets: number[][] = [[]];
  const [steps, setAfterStep] = [new PairTable(), [] as number[]];
  const setOf = new Int32Array(parent.length);
  for (let node = 0; node < setOf.length; node++) {
    const set = (setOf[node] = parent[node] === NONE ? 0 : setOf[parent[node]!]!);
    const line = caller[node] === NONE ? NONE : lineInFile[caller[node]!]!;
    if (line === NONE) continue;
    setOf[node] = setAfterStep[steps.intern(set, line)] ??= sets[set]!.includes(line)
      ? set
      : sets.push([...sets[set]!, line]) - 1;
  }
  return { sets, setOf };
}

export interface Route {
  /** The file's calling lines, as recorded. */
  through: number[];
  /** The entries of `ownCharges` that are reached through just these. */
  cells: number[];
}

export function routesThrough(view: ProfileView, file: number): Route[] {
  if (!view.isOwn(file)) return [];
  return view.memo(`routes ${file}`, () => {
    const { tree, ends } = ownCharges(view);
    const { sets, setOf } = callingLines(view, tree, file);
    const routes = sets.map((through): Route => ({ through, cells: [] }));
    const setOfCell = gather(setOf, ends);
    for (let cell = 0; cell < ends.length; cell++)
      if (setOfCell[cell] !== 0) routes[setOfCell[cell]!]!.cells.push(cell);
    return routes.filter(({ cells }) => cells.length > 0);
  });
}
