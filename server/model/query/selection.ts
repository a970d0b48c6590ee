import { gather } from '../profile/columns';
import type { Field } from '../profile/fields';
import type { Figures } from '../profile/metrics';
import { NONE, type RowTable } from '../profile/model';
import type { Charge } from '../profile/vocabulary';
import { RANK } from './charge';
import { groupFrames } from './keys';
import { rankGroups, type Ranking } from './ranking';
import type { ProfileView } from './view';

/** A share of a selection. `key` is a class for `byClass`, and otherwise a frame. */
export interface Part {
  key: number;
  figures: Figures;
}

/** For each node, the innermost node at or above it whose frame passes; NONE if there is none. */
function innermost({ profile: { stacks } }: ProfileView, passes: Uint8Array): Int32Array {
  const found = new Int32Array(stacks.parent.length);
  for (let node = 0; node < found.length; node++) {
    const parent = stacks.parent[node]!;
    found[node] = passes[stacks.frame[node]! + 1] ? node : parent === NONE ? NONE : found[parent]!;
  }
  return found;
}

/** Those of `some` that are of the class and have a stack. */
function rowsOfClass({ class: classes, stack }: RowTable, some: Int32Array, klass: number): Int32Array {
  const found: number[] = [];
  for (let at = 0; at < some.length; at++) {
    if (classes[some[at]!] === klass && stack[some[at]!] !== NONE) found.push(some[at]!);
  }
  return Int32Array.from(found);
}

const UNKNOWN = -2;

/** Finds the nearest node above one that is on another line, by preference of own code for `own`; NONE for NONE. */
function callerFinder(view: ProfileView, charge: 'own' | 'self'): (node: number) => number {
  return view.whole.memo(`callers ${charge}`, () => {
    const { parent, frame } = view.profile.stacks;
    const [charged, { groupOf }, { ranks }] = [view.chargedNodes(charge), groupFrames(view, ['line']), view];
    const known = new Int32Array(parent.length).fill(UNKNOWN);
    const sameLine: number[] = [];
    return (start) => {
      if (start === NONE) return NONE;
      let caller = known[start]!;
      for (let node = start; caller === UNKNOWN;) {
        sameLine.push(node);
        const above = parent[node] === NONE ? NONE : charged[parent[node]!]!;
        if (above === NONE || ranks[frame[above]!] === RANK.cMethod) caller = NONE;
        else if (groupOf[frame[above]! + 1] !== groupOf[frame[node]! + 1]) caller = above;
        else caller = known[(node = above)]!;
      }
      while (sameLine.length > 0) known[sameLine.pop()!] = caller;
      return caller;
    };
  });
}

/** Some of a profile's rows, each with a place on its stack, from which to look up and down the call paths. */
export class Selection {
  private constructor(
    private readonly view: ProfileView,
    readonly rows: Int32Array,
    /** NONE where the stack is empty. */
    readonly nodes: Int32Array,
  ) {}

  /** The rows that are charged to the frames that pass, each standing on the innermost of those. */
  static ofFrames(view: ProfileView, charge: Charge, test: (frame: number) => boolean): Selection {
    const { stacks, frames } = view.profile;
    const passes = new Uint8Array(frames.length + 1);
    for (let frame = NONE; frame < frames.length; frame++) if (test(frame)) passes[frame + 1] = 1;
    const nodes = charge === 'total' ? innermost(view, passes) : view.chargedNodes(charge);
    return Selection.of(view, nodes, (row, node) => {
      if (node === NONE) return view.profile.rows.stack[row] === NONE && passes[0] === 1;
      return passes[stacks.frame[node]! + 1] === 1;
    });
  }

  /** The rows that pass, each standing on the line that takes its charge. */
  static ofRows(view: ProfileView, charge: Charge, test: (row: number) => boolean): Selection {
    return Selection.of(view, view.chargedNodes(charge === 'self' ? 'self' : 'own'), test);
  }

  private static of(view: ProfileView, nodeOf: Int32Array, keeps: (row: number, node: number) => boolean): Selection {
    const { stack } = view.profile.rows;
    const [rows, nodes] = [new Int32Array(stack.length), new Int32Array(stack.length)];
    let count = 0;
    for (let row = 0; row < stack.length; row++) {
      const node = stack[row] === NONE ? NONE : nodeOf[stack[row]!]!;
      if (!keeps(row, node)) continue;
      rows[count] = row;
      nodes[count++] = node;
    }
    return new Selection(view, rows.slice(0, count), nodes.slice(0, count));
  }

  /** The rows that stand on the same line as `frame`. */
  onLineOf(frame: number): Selection {
    const { groupOf } = groupFrames(this.view, ['line']);
    return this.moved(this.nodes, (node) => groupOf[this.frameOf(node) + 1] === groupOf[frame + 1]);
  }

  /** Only the rows that pass. */
  where(passes: (row: number) => boolean): Selection {
    return this.moved(this.nodes, (_, row) => passes(row));
  }

  /** Each row moved up to its caller. Unless `libraries`, library frames are skipped while own code is above them. */
  callers(libraries: boolean): Selection {
    const nodes = this.nodes.map(callerFinder(this.view, libraries ? 'self' : 'own'));
    return this.moved(nodes, (node) => node !== NONE);
  }

  /** Tells for a frame whether any row that stands on its line has a caller. */
  linesWithCallers(libraries: boolean): (frame: number) => boolean {
    const callerOf = callerFinder(this.view, libraries ? 'self' : 'own');
    const { groupOf, count } = groupFrames(this.view, ['line']);
    const isCalled = new Uint8Array(count);
    for (const node of this.nodes) if (callerOf(node) !== NONE) isCalled[groupOf[this.frameOf(node) + 1]!] = 1;
    return (frame) => isCalled[groupOf[frame + 1]!] === 1;
  }

  /** The frame in which most of one class was born. */
  birthplaceOf(klass: number, sort: Field): number {
    const { rows } = this.view.profile;
    const charged = this.view.chargedNodes('self');
    const ofClass = rowsOfClass(rows, this.rows, klass);
    const born = new Selection(this.view, ofClass, gather(charged, gather(rows.stack, ofClass)));
    return born.byLine(sort, 1).top[0]?.key ?? NONE;
  }

  get isEmpty(): boolean {
    return this.rows.length === 0;
  }

  byClass(sort: Field, most?: number): Ranking<Part> {
    const { rows, classes } = this.view.profile;
    const groups = gather(rows.class, this.rows);
    return this.parts(groups, classes.length, groups, sort, most);
  }

  /** By the line on which the rows stand. */
  byLine(sort: Field, most?: number): Ranking<Part> {
    const { groupOf, count } = groupFrames(this.view, ['line']);
    const frames = gather(this.view.profile.stacks.frame, this.nodes);
    const groups = frames.map((frame) => groupOf[frame + 1]!);
    return this.parts(groups, count, frames, sort, most);
  }

  private frameOf(node: number): number {
    return node === NONE ? NONE : this.view.profile.stacks.frame[node]!;
  }

  private moved(nodes: Int32Array, keeps: (node: number, row: number) => boolean): Selection {
    const [keptRows, keptNodes] = [new Int32Array(nodes.length), new Int32Array(nodes.length)];
    let count = 0;
    for (let at = 0; at < nodes.length; at++) {
      if (!keeps(nodes[at]!, this.rows[at]!)) continue;
      keptRows[count] = this.rows[at]!;
      keptNodes[count++] = nodes[at]!;
    }
    return new Selection(this.view, keptRows.subarray(0, count), keptNodes.subarray(0, count));
  }

  /** One part for each of `groups`, the largest first, named by the first of its `keys`. */
  private parts(groups: Int32Array, groupCount: number, keys: Int32Array, sort: Field, most?: number): Ranking<Part> {
    const { top, count } = rankGroups(this.view.profile.rows, { rows: this.rows, groups, groupCount }, sort, most);
    return { top: top.map(({ first, figures }) => ({ key: keys[first]!, figures })), count };
  }
}
