import { addMarker } from '../../../../model/profile/folded';
import { TEMPLATE_METHOD } from '../../../../model/frameworks/rails/conventions';
import type { ProfileBuilder } from '../../../../model/profile/builder';
import { INTERNAL_CLASS, NONE, UNKNOWN_CLASS, type Frame } from '../../../../model/profile/model';
import { PairTable } from '../../../../model/profile/pair-table';
import type { FileResolver } from './file-resolver';
import { JoinedLines } from './joined-lines';
import { CLASS, CLASS_FLAGS, FRAME, FRAME_FLAGS, HL_NONE, LINE_UNKNOWN } from './layout';
import { Names } from './names';
import { Sources } from './sources';
import { Table, type ReadFile } from './table';

const UNREAD = -2;

/** What is known of a run's files, over all its processes and all reads. */
export class FrameSources extends Sources {
  readonly joinedLines = new JoinedLines(this);

  constructor(
    readonly resolver: FileResolver,
    texts?: [number, number[]][],
  ) {
    super(texts);
  }
}

/** Turns one capture's numbers of frames and classes into a profile's, adding only those that are asked for. */
export class FrameReader {
  /** Whether a frame had no line. */
  metUnknownLine = false;
  readonly names: Names;
  /** For each frame, whether it is a rescue or ensure clause. */
  handlerFlags: Int32Array = new Int32Array(0);
  private frames!: Table;
  private classes!: Table;
  private textOf!: (source: number) => number;
  private frameIndexes = new Int32Array(0);
  private classIndexes = new Int32Array(0);
  private readonly usedClasses = new Set<number>();
  private readonly fileIndexes = new Map<number | string, number>();
  private readonly filePaths = new Map<number, string>();
  private readonly methodKeys = new PairTable();
  private readonly methods: string[] = [];

  constructor(
    private readonly dir: string,
    readonly builder: ProfileBuilder,
    private readonly sources: FrameSources,
  ) {
    this.names = new Names(dir);
  }

  /** Call after reading every table that refers to frames, classes or names, and before any other method. */
  refresh(read?: ReadFile): void {
    this.frames = new Table(this.dir, 'frames', FRAME.words, read);
    this.classes = new Table(this.dir, 'classes', CLASS.words);
    this.names.refresh();
    this.textOf = this.sources.readerOf(this.dir);
    this.handlerFlags = this.frames.column(FRAME.flags).map((flags) => flags & FRAME_FLAGS.isHandler);
    const known = this.frameIndexes.subarray(0, this.frames.count);
    if (known.length === 0) this.builder.expectFrames(this.frames.count);
    this.frameIndexes = new Int32Array(this.frames.count).fill(UNREAD);
    this.frameIndexes.set(known);
    // A class may have got its name since.
    this.classIndexes = new Int32Array(this.classes.count).fill(UNREAD);
  }

  isFolded(frame: number): boolean {
    return (this.frames.int(frame, FRAME.flags) & FRAME_FLAGS.isFolded) !== 0;
  }

  /** A frame for the place at which something is defined. Ruby gives that path as it was written. */
  definition(path: number, line: number, method: string): number {
    return this.builder.frame({ file: this.file(path, HL_NONE, true), line, method, firstLine: line });
  }

  class(number: number): number {
    if (this.classIndexes[number] === UNREAD) {
      this.classIndexes[number] = this.builder.class(this.className(number));
      this.usedClasses.add(number);
    }
    return this.classIndexes[number] ?? this.classes.lacks(number);
  }

  className(number: number): string {
    const name = this.names.text(this.classes.int(number, CLASS.name)) ?? UNKNOWN_CLASS;
    const isAnonymous = (this.classes.int(number, CLASS.flags) & CLASS_FLAGS.isAnonymous) !== 0;
    return !isAnonymous ? name : name === 'Object' ? '(anonymous)' : `(anonymous ${name})`;
  }

  /** The names of the classes in use that had an object whose memory outside its slot could not be sized. */
  slotSizedClasses(): string[] {
    const numbers = [...this.usedClasses].sort((a, b) => a - b);
    const isSlotSized = (number: number) =>
      this.classes.int(number, CLASS.flags) & (CLASS_FLAGS.diedAsSlot | CLASS_FLAGS.livesAsSlot);
    return numbers
      .filter(isSlotSized)
      .map((number) => this.className(number))
      .filter((name) => name !== INTERNAL_CLASS);
  }

  frame(number: number): number {
    if (this.frameIndexes[number] !== UNREAD) return this.frameIndexes[number] ?? this.frames.lacks(number);
    if (this.isFolded(number)) return (this.frameIndexes[number] = addMarker(this.builder, 0));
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
      frame.line = this.sources.joinedLines.lineInTemplate(path, version, frame.line);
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
      const file = this.sources.resolver.resolve(this.names.path(path)!, this.names.path(cwd), isEval);
      index = this.builder.file(file);
      this.filePaths.set(index, file.path);
      this.fileIndexes.set(key, index);
    }
    return index;
  }
}
