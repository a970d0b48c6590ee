// Folds the stack beneath a line into a call and a part of it. A hot line has a third of a million nodes beneath it, so
// all that is known of one is a number.
import { RAILS_GEM } from '../../model/frameworks/rails/conventions';
import { NONE } from '../../model/profile/model';
import { RANK } from '../../model/query/charge';
import type { ProfileView } from '../../model/query/view';
import { activityOf, isPlumbing } from './activities';

/** A call is a frame, or one of these. */
export const ITSELF = -1;
export const FRAMEWORK = -2;

/** A frame of own code or of a gem, what a framework was doing, or nothing that has a name. */
export type Part = number | string | undefined;

/** How much a call says. A frame further down takes its place if it says more. */
const WORTH = { nothing: 1, cMethod: 2, plumbing: 3, named: 4 };

/** A state is a call with its worth. None is 0. */
const stateOf = (call: number, worth: number) => (call << 3) | worth;
const callIn = (state: number) => state >> 3;
const worthIn = (state: number) => state & 7;

const AT_THE_LINE = stateOf(ITSELF, WORTH.nothing);
const HANDED_ON = stateOf(FRAMEWORK, WORTH.named);

/** From the nodes on which some lines stand, down to any node beneath them. */
export class Descent {
  private readonly parent: Int32Array;
  private readonly frame: Int32Array;
  private readonly ranks: Uint8Array;
  private readonly entries: Uint8Array;
  private readonly answerable: Int32Array;
  /** By node; 0 until it is known. */
  private readonly states: Int32Array;
  private readonly parts = new Map<number, Part>();
  /** By frame, as far as they have been asked for. */
  private readonly worths: Uint8Array;
  private readonly activities: Map<number, string | undefined>;
  private readonly path: number[] = [];

  constructor(
    private readonly view: ProfileView,
    starts: Int32Array,
  ) {
    ({ parent: this.parent, frame: this.frame } = view.profile.stacks);
    ({ ranks: this.ranks, entries: this.entries, answerable: this.answerable } = view);
    this.worths = view.whole.memo('worths', () => new Uint8Array(this.ranks.length));
    this.activities = view.whole.memo('activities', () => new Map<number, string | undefined>());
    this.states = new Int32Array(this.parent.length);
    for (let at = 0; at < starts.length; at++) if (starts[at] !== NONE) this.states[starts[at]!] = AT_THE_LINE;
  }

  callTo(leaf: number): number {
    const { parent, states, path } = this;
    let node = leaf;
    for (; node !== NONE && states[node] === 0; node = parent[node]!) path.push(node);
    let state = this.stateAt(node);
    while (path.length > 0) {
      node = path.pop()!;
      states[node] = state = this.takeOver(state, node) || state;
    }
    return callIn(state);
  }

  /** Ask for its call first. */
  partTo(leaf: number): Part {
    const { parent, parts, path } = this;
    let node = leaf;
    for (; this.stateAt(node) !== AT_THE_LINE && !parts.has(node); node = parent[node]!) path.push(node);
    let part = parts.get(node);
    while (path.length > 0) {
      node = path.pop()!;
      parts.set(node, (part = this.nextPart(this.stateAt(parent[node]!), part, node)));
    }
    return part;
  }

  /** For a node without a part: the innermost frame between the line and it that is a library's, and not Rails'. */
  gemMethodTo(leaf: number): Part {
    const { files, frames } = this.view.profile;
    for (let node = leaf; this.stateAt(node) !== AT_THE_LINE; node = this.parent[node]!) {
      const frame = this.frame[node]!;
      if (this.ranks[frame] === RANK.own) return undefined;
      const gem = files[frames[frame]!.file]?.gem;
      if (this.ranks[frame] === RANK.source && gem && !RAILS_GEM.test(gem) && !this.entries[frame]) return frame;
    }
    return undefined;
  }

  private stateAt(node: number): number {
    return node === NONE ? AT_THE_LINE : this.states[node]!;
  }

  private isOwnCall(state: number): boolean {
    return callIn(state) >= 0 && this.ranks[callIn(state)] === RANK.own;
  }

  /** The state from this node on, if a new call begins here; otherwise 0. */
  private takeOver(above: number, node: number): number {
    const frame = this.frame[node]!;
    const rank = this.ranks[frame]!;
    const isNamed = worthIn(above) === WORTH.named;
    // Beneath a request, the action or template is the call, and not another middleware or a filter around it.
    if (rank === RANK.own) return above === HANDED_ON || !isNamed ? stateOf(frame, WORTH.named) : 0;
    if (rank === RANK.source && this.entries[frame]) return HANDED_ON;
    if (isNamed) return this.answerable[node] === NONE && this.isOwnCall(above) ? HANDED_ON : 0;
    const worth = (this.worths[frame] ||= this.worthOf(frame));
    return worth > worthIn(above) ? stateOf(frame, worth) : 0;
  }

  private nextPart(above: number, part: Part, node: number): Part {
    const frame = this.frame[node]!;
    const isNewCall = this.takeOver(above, node) !== 0;
    if (this.ranks[frame] === RANK.own) {
      if (isNewCall || this.isOwnCall(above)) return undefined;
      return typeof part === 'number' ? part : frame;
    }
    if (!isNewCall && typeof part === 'number') return part;
    if (!this.activities.has(frame)) this.activities.set(frame, activityOf(this.view, frame));
    return this.activities.get(frame) ?? (isNewCall ? undefined : part);
  }

  private worthOf(frame: number): number {
    if (this.ranks[frame]! < RANK.source) return WORTH.cMethod;
    const { profile } = this.view;
    return isPlumbing(profile, profile.frames[frame]!) ? WORTH.plumbing : WORTH.named;
  }
}
