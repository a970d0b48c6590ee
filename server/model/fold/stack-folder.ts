// Makes short stacks of whole ones. A short stack keeps every own frame, what each of them called, and the answer to
// which own line pays. The rest of a library's frames become one marker.
import type { ProfileBuilder } from '../profile/builder';
import { NONE, type StackTable } from '../profile/model';
import { RANK } from '../query/charge';
import { answerableNodes, type HandOverTest } from '../query/pass-through';
import type { FrameFacts } from './frame-facts';
import { addMarker, type PassedOn } from '../profile/folded';

/** What a node can be made into. Those from `chain` on come in two kinds: the second skips the frames of tests. */
const FORM = { whole: 0, line: 1, chain: 2, tail: 4, markedTail: 6, short: 8 };

export interface FoldRules {
  facts: FrameFacts;
  handsOver: HandOverTest;
  /** The frame of the same method that has no line. */
  methodFrameOf(frame: number): number;
  /** Whether a frame is in the body of a test. */
  isTestFrame(frame: number): boolean;
}

/** For one tree of whole stacks. Its frames are the builder's, as are the stacks that the methods return. */
export class StackFolder {
  /** For each node: the innermost node of own code, the one that pays, and the node just beneath the former. */
  private readonly ownNodes: Int32Array;
  private readonly answerable: Int32Array;
  private readonly callees: Int32Array;
  /** For each node: whether there is a line of source from that callee down to the node. */
  private readonly hasSource: Uint8Array;
  /** What has been made of each node, by form. Each is the stack plus two, since memory that stays zero costs nothing. */
  private readonly made: Int32Array[] = [];
  private readonly markers = new Map<PassedOn, number>();
  private readonly pending: number[] = [];

  constructor(
    private readonly tree: StackTable,
    private readonly builder: ProfileBuilder,
    private readonly rules: FoldRules,
  ) {
    const { parent, frame } = tree;
    const { ranks, entries, methods, tables } = rules.facts;
    this.answerable = answerableNodes(
      { profile: { ...tables, stacks: tree }, ranks, entries, methods },
      rules.handsOver,
    );
    [this.ownNodes, this.callees] = [new Int32Array(parent.length), new Int32Array(parent.length)];
    this.hasSource = new Uint8Array(parent.length);
    for (let node = 0; node < parent.length; node++) {
      const [above, rank] = [parent[node]!, ranks[frame[node]!]!];
      const own = (this.ownNodes[node] = rank === RANK.own ? node : this.ownAt(above));
      const isDeep = own !== node && own !== above;
      this.callees[node] = isDeep ? this.callees[above]! : node;
      this.hasSource[node] = (isDeep ? this.hasSource[above]! : 0) | Number(rank === RANK.source);
    }
  }

  /** With every frame. */
  whole(node: number): number {
    return this.extended(this.madeAs(FORM.whole), node, NONE, NONE);
  }

  /** With every frame beneath the innermost own one. `skipsTests` leaves out the frames of tests further up. */
  withTail(node: number, skipsTests: boolean): number {
    const own = this.ownAt(node);
    return this.extended(this.madeAs(FORM.tail, skipsTests), node, own, this.chain(own, skipsTests));
  }

  /** As `withTail`, for a row, whose charge must stay where it is. */
  detailed(node: number, skipsTests: boolean): number {
    const own = this.ownAt(node);
    if (node === NONE || this.answerable[node] === own) return this.withTail(node, skipsTests);
    const marked = this.marked(node, NONE, NONE, skipsTests);
    return this.answerable[node] === NONE
      ? this.extended(this.madeAs(FORM.markedTail, skipsTests), node, own, marked)
      : marked;
  }

  /** With a marker in place of the library's frames. Loading keeps the file of the gem that was being loaded. */
  short(node: number, skipsTests: boolean, isLoading: boolean): number {
    const own = this.ownAt(node);
    if (own === node) return this.chain(own, skipsTests);
    const paysItself = this.answerable[node] === own;
    if (paysItself && !this.hasSource[node]) return this.withTail(node, skipsTests);
    const callee = paysItself && own !== NONE ? this.callees[node]! : NONE;
    const body = isLoading ? this.gemBodyAt(node) : NONE;
    if (body !== NONE || own === NONE || (!paysItself && this.answerable[node] !== NONE))
      return this.marked(node, callee, body, skipsTests);
    // All the rest have one stack for each callee, or for each own line where none pays.
    const [known, key] = [this.madeAs(FORM.short, skipsTests), paysItself ? callee : own];
    return (known[key] ||= this.marked(node, callee, NONE, skipsTests) + 2) - 2;
  }

  /** Only the innermost own line, and the one that pays if that is another. */
  line(node: number): number {
    if (node === NONE) return NONE;
    const [own, payer] = [this.ownNodes[node]!, this.answerable[node]!];
    const known = payer === own && own !== NONE ? this.madeAs(FORM.line) : undefined;
    if (known?.[own]) return known[own] - 2;
    const lines = this.push(this.push(NONE, payer === own ? NONE : payer), own);
    const stack = this.builder.stack(lines, this.marker(payer === NONE ? 'all' : Number(payer !== own)));
    if (known) known[own] = stack + 2;
    return stack;
  }

  private ownAt(node: number): number {
    return node === NONE ? NONE : this.ownNodes[node]!;
  }

  private madeAs(form: number, skipsTests = false): Int32Array {
    return (this.made[form + Number(skipsTests)] ??= new Int32Array(this.tree.parent.length));
  }

  /** Adds a node's frame to a stack, unless the node is NONE. */
  private push(stack: number, node: number): number {
    return node === NONE ? stack : this.builder.stack(stack, this.tree.frame[node]!);
  }

  /** The same, but a library's frame that stands for its whole method loses its line. */
  private pushMethod(stack: number, node: number): number {
    if (node === NONE || this.ownNodes[node] === node) return this.push(stack, node);
    return this.builder.stack(stack, this.rules.methodFrameOf(this.tree.frame[node]!));
  }

  private marker(passedOn: PassedOn): number {
    if (!this.markers.has(passedOn)) this.markers.set(passedOn, addMarker(this.builder, passedOn));
    return this.markers.get(passedOn)!;
  }

  /** Adds the frames beneath the node `top`, down to `node`, to the stack `base`. */
  private extended(known: Int32Array, node: number, top: number, base: number): number {
    const { pending, tree } = this;
    for (; node !== top && known[node] === 0; node = tree.parent[node]!) pending.push(node);
    let stack = node === top ? base : known[node]! - 2;
    while (pending.length > 0) {
      const next = pending.pop()!;
      stack = top !== NONE && tree.parent[next] === top ? this.pushMethod(stack, next) : this.push(stack, next);
      known[next] = stack + 2;
    }
    return stack;
  }

  /** The short stack of a node of own code. */
  private chain(own: number, skipsTests: boolean): number {
    const known = this.madeAs(FORM.chain, skipsTests);
    const { pending, ownNodes, tree, rules } = this;
    const isKeptOwn = (node: number) =>
      ownNodes[node] === node && !(skipsTests && rules.isTestFrame(tree.frame[node]!));
    let node = own;
    while (node !== NONE && known[node] === 0) {
      pending.push(node);
      let hasNotable = false;
      for (node = tree.parent[node]!; node !== NONE && !isKeptOwn(node); node = tree.parent[node]!) {
        if (ownNodes[node] === node) continue;
        const above = tree.parent[node]!;
        const isNotable: boolean = !hasNotable && rules.facts.isNotable[tree.frame[node]!] === 1;
        if (isNotable || (above !== NONE && isKeptOwn(above))) pending.push(node);
        hasNotable ||= isNotable;
      }
    }
    let stack = node === NONE ? NONE : known[node]! - 2;
    while (pending.length > 0) {
      const next = pending.pop()!;
      stack = this.pushMethod(stack, next);
      if (ownNodes[next] === next) known[next] = stack + 2;
    }
    return stack;
  }

  /** The own nodes that only pass control on to `node`, innermost first. Empty if none pays. */
  private passers(node: number): number[] {
    const found: number[] = [];
    const payer = this.answerable[node]!;
    if (payer === NONE) return found;
    for (let own = this.ownAt(node); own !== payer; own = this.ownAt(this.tree.parent[own]!)) found.push(own);
    return found;
  }

  /** The short stack down to the innermost own frame, then the two nodes that are not NONE, and then the marker. */
  private marked(node: number, callee: number, body: number, skipsTests: boolean): number {
    const payer = this.answerable[node]!;
    const passers = this.passers(node);
    // The frame that pays is never skipped, even if it is a test's.
    const base = this.chain(payer === NONE ? this.ownNodes[node]! : payer, skipsTests);
    const lines = passers.reduceRight((stack, it) => this.push(stack, it), base);
    const beneath = this.pushMethod(this.pushMethod(lines, callee === body ? NONE : callee), body);
    return this.builder.stack(beneath, this.marker(payer === NONE ? 'all' : passers.length));
  }

  /** The innermost top level of a gem's file beneath the innermost own frame, or NONE. */
  private gemBodyAt(node: number): number {
    const own = this.ownNodes[node]!;
    while (node !== own && !this.rules.facts.isGemBody[this.tree.frame[node]!]) node = this.tree.parent[node]!;
    return node === own ? NONE : node;
  }
}
