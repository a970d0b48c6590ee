import { columnOf, type Field } from '../profile/fields';
import type { Figures } from '../profile/metrics';
import { NONE } from '../profile/model';
import type { Charge } from '../profile/vocabulary';
import { RANK } from './charge';
import { groupFrames, identityOf } from './keys';
import { Tally, isEmpty } from './tally';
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

/** For each node, the nearest one above it on another line, by preference of own code for `own`. */
function callerNodes(view: ProfileView, charge: 'own' | 'self'): Int32Array {
  return view.memo(`callers ${charge}`, () => {
    const { parent, frame } = view.profile.stacks;
    const [charged, { groupOf }, { ranks }] = [view.chargedNodes(charge), groupFrames(view, ['line']), view];
    const callers = new Int32Array(parent.length).fill(NONE);
    for (let node = 0; node < parent.length; node++) {
      const above = parent[node] === NONE ? NONE : charged[parent[node]!]!;
      if (above === NONE || ranks[frame[above]!] === RANK.cMethod) continue;
      callers[node] = groupOf[frame[above]! + 1] === groupOf[frame[node]! + 1] ? callers[above]! : above;
    }
    return callers;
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
    const kept = this.rows.map((_, at) => at).filter((at) => passes(this.rows[at]!));
    const pick = (column: Int32Array) => kept.map((at) => column[at]!);
    return new Selection(this.view, pick(this.rows), pick(this.nodes));
  }

  /** Each row moved up to its caller. Unless `libraries`, library frames are skipped while own code is above them. */
  callers(libraries: boolean): Selection {
    const callers = callerNodes(this.view, libraries ? 'self' : 'own');
    const nodes = this.nodes.map((node) => (node === NONE ? NONE : callers[node]!));
    return this.moved(nodes, (node) => node !== NONE);
  }

  /** Tells for a frame whether any row that stands on its line has a caller. */
  linesWithCallers(libraries: boolean): (frame: number) => boolean {
    const callers = callerNodes(this.view, libraries ? 'self' : 'own');
    const { groupOf, count } = groupFrames(this.view, ['line']);
    const isCalled = new Uint8Array(count);
    for (const node of this.nodes)
      if (node !== NONE && callers[node] !== NONE) isCalled[groupOf[this.frameOf(node) + 1]!] = 1;
    return (frame) => isCalled[groupOf[frame + 1]!] === 1;
  }

  /** The frame in which most of one class was born. */
  birthplaceOf(klass: number, sort: Field): number {
    const { rows } = this.view.profile;
    const charged = this.view.chargedNodes('self');
    const ofClass = this.rows.filter((row) => rows.class[row] === klass && rows.stack[row] !== NONE);
    const born = new Selection(
      this.view,
      ofClass,
      ofClass.map((row) => charged[rows.stack[row]!]!),
    );
    return born.byPlace('line', sort)[0]?.key ?? NONE;
  }

  get isEmpty(): boolean {
    return this.rows.length === 0;
  }

  byClass(sort: Field): Part[] {
    const classes = this.rows.map((row) => this.view.profile.rows.class[row]!);
    return this.parts(classes, classes, sort);
  }

  /** By the line, or the method, on which the rows stand. */
  byPlace(key: 'line' | 'method', sort: Field): Part[] {
    const frames = this.nodes.map((node) => this.frameOf(node));
    // A selection stands on few of the profile's frames, so only those are grouped.
    const groups = new Map<string | number, number>();
    const groupOf = new Int32Array(this.view.profile.frames.length + 1);
    for (const frame of new Set(frames)) {
      const identity = identityOf(this.view, frame, key);
      if (!groups.has(identity)) groups.set(identity, groups.size);
      groupOf[frame + 1] = groups.get(identity)!;
    }
    return this.parts(
      frames.map((frame) => groupOf[frame + 1]!),
      frames,
      sort,
    );
  }

  private frameOf(node: number): number {
    return node === NONE ? NONE : this.view.profile.stacks.frame[node]!;
  }

  private moved(nodes: Int32Array, keeps: (node: number) => boolean): Selection {
    const [keptRows, keptNodes] = [new Int32Array(nodes.length), new Int32Array(nodes.length)];
    let count = 0;
    for (let at = 0; at < nodes.length; at++) {
      if (!keeps(nodes[at]!)) continue;
      keptRows[count] = this.rows[at]!;
      keptNodes[count++] = nodes[at]!;
    }
    return new Selection(this.view, keptRows.subarray(0, count), keptNodes.subarray(0, count));
  }

  /** One part for each of `groups`, the largest first, named by the first of its `keys`. */
  private parts(groups: Int32Array, keys: Int32Array, sort: Field): Part[] {
    const slots = new Map<number, number>();
    const partKeys: number[] = [];
    const targets = groups.map((group, at) => {
      if (!slots.has(group)) slots.set(group, partKeys.push(keys[at]!) - 1);
      return slots.get(group)!;
    });
    const tally = new Tally(this.view.profile.rows.figures, partKeys.length);
    tally.add(this.view.profile.rows.figures, this.rows, targets);
    const size = columnOf(tally.columns, sort);
    return [...slots.values()]
      .sort((a, b) => size(b) - size(a))
      .map((slot) => ({ key: partKeys[slot]!, figures: tally.figuresAt(slot) }))
      .filter(({ figures }) => !isEmpty(figures));
  }
}
