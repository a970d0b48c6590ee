import { TEMPLATE_METHOD } from '../../../../model/frameworks/rails/conventions';
import type { ProfileBuilder } from '../../../../model/profile/builder';
import { convertEach, gather, scatter } from '../../../../model/profile/columns';
import { INTERNAL_CLASS, NONE, UNKNOWN_CLASS, type Frame } from '../../../../model/profile/model';
import { PairTable } from '../../../../model/profile/pair-table';
import type { FileResolver } from './file-resolver';
import type { JoinedLines } from './joined-lines';
import { CLASS, CLASS_FLAGS, FRAME, FRAME_FLAGS, HL_NONE, LINE_UNKNOWN, NODE } from './layout';
import { Names } from './names';
import { callersOf, treeOf } from './node-tree';
import { Table } from './table';

const UNREAD = -2;

/**
 * Turns one capture's stack and class numbers into the profile's, adding only those that are asked for. Create it after
 * reading every table that refers to them. A running tracker only appends, so in that order every number that was read
 * can be found.
 */
export class StackReader {
  /** Whether a frame had no line. */
  metUnknownLine = false;
  private readonly nodes: Table;
  /** The caller of each node. */
  private readonly callers: Int32Array;
  private readonly frames: Table;
  private readonly classes: Table;
  readonly names: Names;
  private readonly stackIndexes: Int32Array;
  private readonly frameIndexes: Int32Array;
  private readonly classIndexes: Int32Array;
  private readonly fileIndexes = new Map<number | string, number>();
  private readonly filePaths = new Map<number, string>();
  private readonly methodKeys = new PairTable();
  private readonly methods: string[] = [];
  private readonly unread: number[] = [];

  constructor(
    dir: string,
    private readonly builder: ProfileBuilder,
    private readonly resolver: FileResolver,
    private readonly textOf: (source: number) => number,
    private readonly joinedLines: JoinedLines,
  ) {
    this.nodes = new Table(dir, 'nodes', NODE.words);
    this.frames = new Table(dir, 'frames', FRAME.words);
    this.classes = new Table(dir, 'classes', CLASS.words);
    this.names = new Names(dir);
    this.callers = callersOf(
      this.nodes,
      this.frames.column(FRAME.flags).map((flags) => flags & FRAME_FLAGS.isHandler),
    );
    this.stackIndexes = new Int32Array(this.nodes.count).fill(UNREAD);
    this.frameIndexes = new Int32Array(this.frames.count).fill(UNREAD);
    this.classIndexes = new Int32Array(this.classes.count).fill(UNREAD);
  }

  /** Converts many nodes at once, which is much faster than calling `stack` for each. */
  stacks(nodes: Int32Array): Int32Array {
    const { kept, parent } = treeOf(this.nodes, this.callers, nodes);
    this.builder.expectFrames(this.frames.count);
    const frame = convertEach(gather(this.nodes.column(NODE.frame), kept), (number) => this.frame(number));
    scatter(this.stackIndexes, kept, this.builder.addStacks({ parent, frame }));
    return gather(this.stackIndexes, nodes);
  }

  stack(node: number): number {
    const { unread } = this;
    for (; node !== HL_NONE && this.stackIndexes[node] === UNREAD; node = this.callers[node]!) unread.push(node);
    let stack = node === HL_NONE ? NONE : this.stackIndexes[node]!;
    while (unread.length > 0) {
      const child = unread.pop()!;
      stack = this.stackIndexes[child] = this.builder.stack(stack, this.frame(this.nodes.int(child, NODE.frame)));
    }
    return stack;
  }

  /** A frame for the place at which something is defined. Ruby gives that path as it was written. */
  definition(path: number, line: number, method: string): number {
    return this.builder.frame({ file: this.file(path, HL_NONE, true), line, method, firstLine: line });
  }

  class(number: number): number {
    if (this.classIndexes[number] === UNREAD) this.classIndexes[number] = this.builder.class(this.className(number));
    return this.classIndexes[number] ?? this.classes.lacks(number);
  }

  className(number: number): string {
    const name = this.names.text(this.classes.int(number, CLASS.name)) ?? UNKNOWN_CLASS;
    const isAnonymous = (this.classes.int(number, CLASS.flags) & CLASS_FLAGS.isAnonymous) !== 0;
    return !isAnonymous ? name : name === 'Object' ? '(anonymous)' : `(anonymous ${name})`;
  }

  /** The names of the classes in use that had an object whose memory outside its slot could not be sized. */
  slotSizedClasses(): string[] {
    const numbers = [...this.classIndexes.keys()].filter((number) => this.classIndexes[number] !== UNREAD);
    const isSlotSized = (number: number) =>
      this.classes.int(number, CLASS.flags) & (CLASS_FLAGS.diedAsSlot | CLASS_FLAGS.livesAsSlot);
    return numbers
      .filter(isSlotSized)
      .map((number) => this.className(number))
      .filter((name) => name !== INTERNAL_CLASS);
  }

  private frame(number: number): number {
    if (this.frameIndexes[number] !== UNREAD) return this.frameIndexes[number] ?? this.frames.lacks(number);
    const { frames } = this;
    const flags = frames.int(number, FRAME.flags);
    const line = frames.int(number, FRAME.line);
    const file = this.file(
      frames.int(number, FRAME.path),
      frames.int(number, FRAME.cwd),
      (flags & FRAME_FLAGS.isEval) !== 0,
    );
    const hasLine = file !== NONE && line !== LINE_UNKNOWN;
    this.metUnknownLine ||= file !== NONE && !hasLine;
    const addedLines = flags & FRAME_FLAGS.hasAddedLine ? 1 : 0;
    const frame: Frame = {
      file,
      // Template engines put their preamble on line 0 or below.
      line: hasLine ? Math.max(line - addedLines, 1) : 0,
      method: this.method(number),
      firstLine: Math.max(frames.int(number, FRAME.firstLine) - addedLines, 0),
    };
    const source = frames.int(number, FRAME.sourcePlusOne) - 1;
    const hasSource = source !== HL_NONE && file !== NONE;
    const version = !hasSource ? undefined : flags & FRAME_FLAGS.isUnsure ? NONE : this.textOf(source);
    const path = this.filePaths.get(file);
    if (path?.endsWith('.erb') && TEMPLATE_METHOD.test(this.names.text(frames.int(number, FRAME.label)) ?? '')) {
      frame.line = this.joinedLines.lineInTemplate(path, version, frame.line);
    }
    if (version !== undefined) frame.ran = { version, line: frame.line, firstLine: frame.firstLine };
    return (this.frameIndexes[number] = this.builder.frame(frame));
  }

  private method(frame: number): string {
    const owner = this.frames.int(frame, FRAME.owner);
    const label = this.frames.int(frame, FRAME.label);
    const singletonBit = this.frames.int(frame, FRAME.flags) & FRAME_FLAGS.isSingleton;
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
      const file = this.resolver.resolve(this.names.path(path)!, this.names.path(cwd), isEval);
      index = this.builder.file(file);
      this.filePaths.set(index, file.path);
      this.fileIndexes.set(key, index);
    }
    return index;
  }
}
