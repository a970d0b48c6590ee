import { INTERNAL_CLASS, NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';
import type { ClassNames } from './class-names';
import { NO_LABEL, type HeapGraph } from './graph';
import { hasStack, type RootPaths } from './root-paths';

/** Stands for steps that are left out: those of a linked list, a tree or a very long path. */
const SKIPPED = '…';
const MAX_DEPTH = 16;
/** In a tangled heap each object may have a path of its own. Past this many steps, new paths keep only their start. */
const MAX_STEPS = 200_000;
const KEPT_DEPTH = 2;

/** The VM's own objects are left out of a path. What they stand for becomes the name of the link. */
const IMEMO_LINKS: Record<string, string> = {
  env: '(local variable)',
  ment: '(method)',
  iseq: '(compiled code)',
  cref: '(lexical scope)',
  svar: '($~ or $_)',
  constcache: '(constant cache)',
  callcache: '(call cache)',
};

export interface Step {
  parent: number;
  /** The name of the reference that leads here, or empty. */
  via: string;
  /** A class, or the name of a root. */
  name: string;
  depth: number;
  /** The nearest step at or above this one that skips some, or NONE. */
  lastSkip: number;
  /** Whether paths that go on from here leave this step out. */
  isHidden: boolean;
}

/** Paths with the same names, joined: the thousand entries of a cache are one step. */
export class PathTree {
  readonly steps: Step[] = [];
  /** The step at which each node's path ends, or NONE for garbage. */
  readonly stepOf: Int32Array;

  private readonly stepIndexes = new Map<string, number>();
  private readonly words = new Map<string, number>();
  private readonly links = new PairTable();
  private readonly moves = new PairTable();
  private readonly moveEnds: number[] = [];

  /** `isPlainDump`: the heap has no names for constants. */
  constructor(
    private readonly graph: HeapGraph,
    private readonly classes: ClassNames,
    { order, parent, label, anchors, rootTitles }: RootPaths,
    private readonly isPlainDump: boolean,
  ) {
    this.stepOf = new Int32Array(graph.size).fill(NONE);
    for (const node of order) {
      const holder = parent[node]!;
      if (holder !== NONE) {
        this.stepOf[node] = this.move(this.stepOf[holder]!, this.linkName(holder, node, label[node]!), node);
      } else if (anchors.has(node)) {
        this.stepOf[node] = this.step(NONE, '', anchors.get(node)!, false);
      } else {
        this.stepOf[node] = this.move(this.step(NONE, '', rootTitles.get(node)!, false), this.standsFor(node), node);
      }
    }
  }

  private linkName(holder: number, node: number, label: number): string {
    const { graph } = this;
    if (label !== NO_LABEL) return graph.labels[label]!;
    const meaning = this.standsFor(node);
    if (meaning) return meaning;
    if (node === graph.classNode[holder]) return '(class)';
    const kind = graph.kindAt(holder);
    if (hasStack(kind)) return this.isPlainDump ? '(stack or thread-local)' : '(stack)';
    if (kind.type !== 'CLASS' && kind.type !== 'MODULE') return '';
    if (node === graph.modules.get(holder)!.superclass) return '(superclass)';
    return this.isPlainDump ? '(constant or variable)' : '';
  }

  private standsFor(node: number): string {
    const { type, detail } = this.graph.kindAt(node);
    if (type === 'IMEMO') return Object.hasOwn(IMEMO_LINKS, detail) ? IMEMO_LINKS[detail]! : '';
    if (type === 'ICLASS') return '(included module)';
    return type === 'CLASS' && this.graph.modules.get(node)!.isSingleton ? '(singleton class)' : '';
  }

  private nameOf(node: number): string {
    const { type, title } = this.graph.kindAt(node);
    if (type !== 'CLASS' && type !== 'MODULE') return title || this.classes.nameOf(node);
    const { name, isSingleton } = this.graph.modules.get(node)!;
    if (isSingleton) return INTERNAL_CLASS;
    return name ? `${type.toLowerCase()} ${name}` : `anonymous ${type.toLowerCase()}`;
  }

  /** Millions of objects make the same few moves, so each is worked out once. */
  private move(from: number, via: string, node: number): number {
    const name = this.nameOf(node);
    const move = this.moves.intern(from, this.links.intern(this.word(via), this.word(name)));
    return (this.moveEnds[move] ??= this.follow(from, via, name));
  }

  private follow(from: number, via: string, name: string): number {
    const last = this.steps[from]!;
    const base = last.isHidden ? last.parent : from;
    const link = last.isHidden && last.via !== SKIPPED ? via || last.via : via;
    const isHidden = name === INTERNAL_CLASS;
    const { depth, lastSkip } = this.steps[base]!;
    if (this.steps.length >= MAX_STEPS && depth > KEPT_DEPTH) {
      let start = this.steps[base]!;
      while (start.depth > KEPT_DEPTH + 1) start = this.steps[start.parent]!;
      return this.step(start.parent, SKIPPED, name, isHidden);
    }
    if (last.isHidden && last.via === SKIPPED) return this.step(base, SKIPPED, name, isHidden);
    if (depth < MAX_DEPTH && !this.repeats(base, link, name)) return this.step(base, link, name, isHidden);
    return this.step(lastSkip === NONE ? base : this.steps[lastSkip]!.parent, SKIPPED, name, isHidden);
  }

  private repeats(from: number, via: string, name: string): boolean {
    // Nested Arrays and Hashes repeat too, but there the depth is what tells one place from another.
    if (via === '' || via.startsWith('(')) return false;
    for (let step = this.steps[from]; step; step = this.steps[step.parent]) {
      if (step.via === via && step.name === name) return true;
    }
    return false;
  }

  private step(parent: number, via: string, name: string, isHidden: boolean): number {
    const key = `${parent} ${this.word(via)} ${this.word(name)}`;
    let index = this.stepIndexes.get(key);
    if (index === undefined) {
      this.stepIndexes.set(key, (index = this.steps.length));
      const above = this.steps[parent];
      const lastSkip = via === SKIPPED ? index : (above?.lastSkip ?? NONE);
      this.steps.push({ parent, via, name, depth: (above?.depth ?? -1) + 1, lastSkip, isHidden });
    }
    return index;
  }

  private word(text: string): number {
    let number = this.words.get(text);
    if (number === undefined) this.words.set(text, (number = this.words.size));
    return number;
  }
}
