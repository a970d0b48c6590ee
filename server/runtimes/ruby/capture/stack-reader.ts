import type { ProfileBuilder } from '../../../profile/builder';
import { NONE } from '../../../profile/model';
import type { FileResolver } from './file-resolver';
import { Names } from './names';
import { HL_NONE, Table } from './table';

const FRAME = { path: 0, cwd: 1, label: 2, owner: 3, flags: 4, line: 5, firstLine: 6, words: 7 };
const IS_SINGLETON = 1;
const IS_EVAL = 2;
const IS_HANDLER = 4;
const LINE_UNKNOWN = -(2 ** 31);
const UNREAD = -2;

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
  private readonly fileIndexes = new Map<string, number>();

  constructor(
    dir: string,
    private readonly builder: ProfileBuilder,
    private readonly resolver: FileResolver,
  ) {
    this.nodes = new Table(dir, 'nodes', 2);
    this.frames = new Table(dir, 'frames', FRAME.words);
    this.classes = new Table(dir, 'classes', 4);
    this.names = new Names(dir);
    this.stackIndexes = new Int32Array(this.nodes.count).fill(UNREAD);
    this.frameIndexes = new Int32Array(this.frames.count).fill(UNREAD);
    this.classIndexes = new Int32Array(this.classes.count).fill(UNREAD);
  }

  stack(node: number): number {
    const unread: number[] = [];
    for (; node !== HL_NONE && this.stackIndexes[node] === UNREAD; node = this.caller(node)) unread.push(node);
    let stack = node === HL_NONE ? NONE : this.stackIndexes[node]!;
    for (const child of unread.reverse()) {
      stack = this.stackIndexes[child] = this.builder.stack(stack, this.frame(this.nodes.int(child, 1)));
    }
    return stack;
  }

  class(number: number): number {
    if (this.classIndexes[number] === UNREAD) this.classIndexes[number] = this.builder.class(this.className(number));
    return this.classIndexes[number]!;
  }

  className(number: number): string {
    const name = this.names.text(this.classes.int(number, 0))!;
    const isAnonymous = this.classes.int(number, 1) !== 0;
    return !isAnonymous ? name : name === 'Object' ? '(anonymous)' : `(anonymous ${name})`;
  }

  /** A rescue or ensure clause takes the place of the frame below it, whose line has stopped running. */
  private caller(node: number): number {
    while (node !== HL_NONE && this.frames.int(this.nodes.int(node, 1), FRAME.flags) & IS_HANDLER) {
      node = this.nodes.int(node, 0);
    }
    return node === HL_NONE ? node : this.nodes.int(node, 0);
  }

  private frame(number: number): number {
    if (this.frameIndexes[number] !== UNREAD) return this.frameIndexes[number]!;
    const field = (offset: number) => this.frames.int(number, offset);
    const [label = '', owner] = [FRAME.label, FRAME.owner].map((offset) => this.names.text(field(offset)));
    const file = this.file(field(FRAME.path), field(FRAME.cwd), (field(FRAME.flags) & IS_EVAL) !== 0);
    const hasLine = file !== NONE && field(FRAME.line) !== LINE_UNKNOWN;
    this.metUnknownLine ||= file !== NONE && !hasLine;
    return (this.frameIndexes[number] = this.builder.frame({
      file,
      // Template engines put their preamble on line 0 or below.
      line: hasLine ? Math.max(field(FRAME.line), 1) : 0,
      method: owner === undefined ? label : `${owner}${field(FRAME.flags) & IS_SINGLETON ? '.' : '#'}${label}`,
      firstLine: Math.max(field(FRAME.firstLine), 0),
    }));
  }

  private file(path: number, cwd: number, isEval: boolean): number {
    if (path === HL_NONE) return NONE;
    const key = `${path} ${cwd} ${isEval}`;
    let index = this.fileIndexes.get(key);
    if (index === undefined) {
      index = this.builder.file(this.resolver.resolve(this.names.path(path)!, this.names.path(cwd), isEval));
      this.fileIndexes.set(key, index);
    }
    return index;
  }
}
