import type { ProfileBuilder } from '../../../../model/profile/builder';
import { INTERNAL_CLASS, NONE, UNKNOWN_CLASS, type Frame } from '../../../../model/profile/model';
import { PairTable } from '../../../../model/profile/pair-table';
import type { FileResolver } from './file-resolver';
import { Names } from './names';
import type { Rows } from './rows';
import { HL_NONE, Table } from './table';

const FRAME = { path: 0, cwd: 1, label: 2, owner: 3, flags: 4, line: 5, firstLine: 6, sourcePlusOne: 7, words: 8 };
const IS_SINGLETON = 1;
const IS_EVAL = 2;
const IS_HANDLER = 4;
const IS_UNSURE = 8;
const CLASS_IS_ANONYMOUS = 0xffff;
const LINE_UNKNOWN = -(2 ** 31);
const UNREAD = -2;
/** The method into which Rails compiles a template. Its name holds a hash that differs in every process. */
const TEMPLATE_METHOD = /^_\w+?_+\d{6,}_\d+$/;

/**
 * Turns one capture's stack and class numbers into the profile's, adding only those that are asked for.
 * Make it after reading any table that refers to them: in that order, a running tracker's tables agree.
 */
export class StackReader {
  /** Whether a frame had no line. */
  metUnknownLine = false;
  private readonly nodes: Table;
  private readonly frames: Table;
  private readonly classes: Table;
  readonly names: Names;
  private readonly stackIndexes: Int32Array;
  private readonly frameIndexes: Int32Array;
  private readonly classIndexes: Int32Array;
  private readonly fileIndexes = new Map<number | string, number>();
  private readonly methodKeys = new PairTable();
  private readonly methods: string[] = [];
  private readonly unread: number[] = [];

  constructor(
    dir: string,
    private readonly builder: ProfileBuilder,
    private readonly resolver: FileResolver,
    private readonly textOf: (source: number) => number,
  ) {
    this.nodes = new Table(dir, 'nodes', 2);
    this.frames = new Table(dir, 'frames', FRAME.words);
    this.classes = new Table(dir, 'classes', 4);
    this.names = new Names(dir);
    this.stackIndexes = new Int32Array(this.nodes.count).fill(UNREAD);
    this.frameIndexes = new Int32Array(this.frames.count).fill(UNREAD);
    this.classIndexes = new Int32Array(this.classes.count).fill(UNREAD);
  }

  /**
   * Reads the stacks of all listed rows. That is much faster than asking for each in turn: each pass below goes through
   * memory in order, and is small enough to be compiled at once.
   */
  readAhead(rows: Rows): void {
    const isWanted = new Uint8Array(this.nodes.count);
    rows.markStacks(isWanted);
    this.markCallers(isWanted);
    this.readFrames(this.framesOf(isWanted));
    this.builder.reserve(this.nodes.count, rows.count);
    this.readNodes(isWanted);
  }

  stack(node: number): number {
    const { unread } = this;
    for (; node !== HL_NONE && this.stackIndexes[node] === UNREAD; node = this.caller(node)) unread.push(node);
    let stack = node === HL_NONE ? NONE : this.stackIndexes[node]!;
    while (unread.length > 0) {
      const child = unread.pop()!;
      stack = this.stackIndexes[child] = this.builder.stack(stack, this.frame(this.nodes.int(child, 1)));
    }
    return stack;
  }

  /** A frame for the place at which something is defined. Ruby gives that path as it was written. */
  definition(path: number, line: number, method: string): number {
    return this.builder.frame({ file: this.file(path, HL_NONE, true), line, method, firstLine: line });
  }

  class(number: number): number {
    if (this.classIndexes[number] === UNREAD) this.classIndexes[number] = this.builder.class(this.className(number));
    return this.classIndexes[number]!;
  }

  className(number: number): string {
    const name = this.names.text(this.classes.int(number, 0)) ?? UNKNOWN_CLASS;
    const isAnonymous = (this.classes.int(number, 1) & CLASS_IS_ANONYMOUS) !== 0;
    return !isAnonymous ? name : name === 'Object' ? '(anonymous)' : `(anonymous ${name})`;
  }

  /** The names of the classes in use of which an object was sized as its slot alone. */
  slotSizedClasses(): string[] {
    const numbers = [...this.classIndexes.keys()].filter((number) => this.classIndexes[number] !== UNREAD);
    const isSlotSized = (number: number) => this.classes.int(number, 1) & ~CLASS_IS_ANONYMOUS;
    return numbers
      .filter(isSlotSized)
      .map((number) => this.className(number))
      .filter((name) => name !== INTERNAL_CLASS);
  }

  /** A node's callers have lower numbers. */
  private markCallers(isWanted: Uint8Array): void {
    for (let node = isWanted.length - 1; node >= 0; node--) {
      const caller = isWanted[node] ? this.caller(node) : HL_NONE;
      if (caller !== HL_NONE) isWanted[caller] = 1;
    }
  }

  private framesOf(isWanted: Uint8Array): Uint8Array {
    const isUsed = new Uint8Array(this.frames.count);
    for (let node = 0; node < isWanted.length; node++) if (isWanted[node]) isUsed[this.nodes.int(node, 1)] = 1;
    return isUsed;
  }

  private readFrames(isUsed: Uint8Array): void {
    for (let frame = 0; frame < isUsed.length; frame++) if (isUsed[frame]) this.frame(frame);
  }

  private readNodes(isWanted: Uint8Array): void {
    const { stackIndexes, frameIndexes } = this;
    for (let node = 0; node < isWanted.length; node++) {
      if (!isWanted[node]) continue;
      const caller = this.caller(node);
      const parent = caller === HL_NONE ? NONE : stackIndexes[caller]!;
      stackIndexes[node] = this.builder.stack(parent, frameIndexes[this.nodes.int(node, 1)]!);
    }
  }

  /** A rescue or ensure clause takes the place of the frame below it, whose line has stopped running. */
  private caller(node: number): number {
    while (node !== HL_NONE && this.frames.int(this.nodes.int(node, 1), FRAME.flags) & IS_HANDLER) {
      node = this.nodes.earlier(node, 0);
    }
    return node === HL_NONE ? node : this.nodes.earlier(node, 0);
  }

  private frame(number: number): number {
    if (this.frameIndexes[number] !== UNREAD) return this.frameIndexes[number]!;
    const { frames } = this;
    const flags = frames.int(number, FRAME.flags);
    const line = frames.int(number, FRAME.line);
    const file = this.file(frames.int(number, FRAME.path), frames.int(number, FRAME.cwd), (flags & IS_EVAL) !== 0);
    const hasLine = file !== NONE && line !== LINE_UNKNOWN;
    this.metUnknownLine ||= file !== NONE && !hasLine;
    const frame: Frame = {
      file,
      // Template engines put their preamble on line 0 or below.
      line: hasLine ? Math.max(line, 1) : 0,
      method: this.method(number),
      firstLine: Math.max(frames.int(number, FRAME.firstLine), 0),
    };
    const source = frames.int(number, FRAME.sourcePlusOne) - 1;
    if (source !== HL_NONE && file !== NONE) {
      const version = flags & IS_UNSURE ? NONE : this.textOf(source);
      frame.ran = { version, line: frame.line, firstLine: frame.firstLine };
    }
    return (this.frameIndexes[number] = this.builder.frame(frame));
  }

  private method(frame: number): string {
    const owner = this.frames.int(frame, FRAME.owner);
    const label = this.frames.int(frame, FRAME.label);
    const singletonBit = this.frames.int(frame, FRAME.flags) & IS_SINGLETON;
    const key = this.methodKeys.intern(owner, label * 2 + singletonBit);
    if (this.methods[key] === undefined) {
      const name = this.names.text(label) ?? '';
      const template = TEMPLATE_METHOD.test(name) && this.names.path(this.frames.int(frame, FRAME.path));
      const qualifier = owner === HL_NONE ? '' : `${this.names.text(owner)}${singletonBit ? '.' : '#'}`;
      this.methods[key] = template ? template.split('/').slice(-2).join('/') : qualifier + name;
    }
    return this.methods[key];
  }

  private file(path: number, cwd: number, isEval: boolean): number {
    if (path === HL_NONE) return NONE;
    const key = isEval ? `${path} ${cwd}` : path;
    let index = this.fileIndexes.get(key);
    if (index === undefined) {
      index = this.builder.file(this.resolver.resolve(this.names.path(path)!, this.names.path(cwd), isEval));
      this.fileIndexes.set(key, index);
    }
    return index;
  }
}
