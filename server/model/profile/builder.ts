import { METRICS, type Figures, type Metric } from './metrics';
import { NONE, type Frame, type ProcessInfo, type Profile, type RunInfo, type SourceFile, type Warning } from './model';
import { PairTable } from './pair-table';

/** Numbers values in order of first sight, one number per key. */
class KeyedList<T> {
  readonly values: T[] = [];
  private readonly indexes = new Map<string, number>();

  intern(key: string, value: T): number {
    let index = this.indexes.get(key);
    if (index === undefined) this.indexes.set(key, (index = this.values.push(value) - 1));
    return index;
  }
}

function checkIndex(what: string, index: number, lowest: number, count: number): void {
  if (!(Number.isInteger(index) && index >= lowest && index < count)) throw new RangeError(`No ${what} ${index}`);
}

/** The one way to make a Profile. Equal things get one index, equal rows are joined, impossible input throws. */
export class ProfileBuilder {
  private readonly warnings = new KeyedList<Warning>();
  private readonly files = new KeyedList<SourceFile>();
  private readonly frames: Frame[] = [];
  private readonly methods = new KeyedList<string>();
  /** A frame is a pair of pairs: its file and line, and its method and first line. */
  private readonly frameHalves = new PairTable();
  private readonly frameKeys = new PairTable();
  private readonly classes = new KeyedList<string>();
  private readonly processes: ProcessInfo[] = [];
  private readonly stacks = new PairTable();
  private readonly processClasses = new PairTable();
  private readonly rows = new PairTable();
  private readonly isSum: boolean[];
  /** One per metric, with room to spare. */
  private columns: Float64Array[];
  private rowCapacity = 0;

  /** `metrics` are the ones that the producer measures; the others stay absent. */
  constructor(private readonly metrics: readonly Metric[]) {
    this.isSum = metrics.map((metric) => METRICS[metric].combine === 'sum');
    this.columns = metrics.map(() => new Float64Array(0));
  }

  /** A hint that about this many stacks and rows will follow. */
  reserve(stacks: number, rows: number): void {
    this.stacks.reserve(stacks);
    this.rows.reserve(rows);
    if (this.rows.size + rows <= this.rowCapacity) return;
    this.rowCapacity = Math.max(this.rows.size + rows, this.rowCapacity * 2, 256);
    this.columns = this.columns.map((column) => {
      const larger = new Float64Array(this.rowCapacity);
      larger.set(column);
      return larger;
    });
  }

  warn(warning: Warning): void {
    this.warnings.intern(warning.message, warning);
  }

  process(info: ProcessInfo): number {
    return this.processes.push(info) - 1;
  }

  file(file: SourceFile): number {
    return this.files.intern(file.path, file);
  }

  frame(frame: Frame): number {
    checkIndex('file', frame.file, NONE, this.files.values.length);
    checkIndex('line', frame.line, 0, 2 ** 31);
    const place = this.frameHalves.intern(frame.file, frame.line);
    const method = this.frameHalves.intern(this.methods.intern(frame.method, frame.method), frame.firstLine);
    const index = this.frameKeys.intern(place, method);
    this.frames[index] ??= frame;
    return index;
  }

  class(name: string): number {
    return this.classes.intern(name, name);
  }

  /** The stack made by calling `frame` from `parent`, which is NONE for the outermost frame. */
  stack(parent: number, frame: number): number {
    checkIndex('stack', parent, NONE, this.stacks.size);
    checkIndex('frame', frame, 0, this.frames.length);
    return this.stacks.intern(parent, frame);
  }

  add(process: number, stack: number, klass: number, figures: Figures): void {
    this.addValues(
      process,
      stack,
      klass,
      this.metrics.map((metric) => figures[metric] ?? 0),
    );
  }

  /** Faster than `add`. The values are those of the first metrics that the builder was given, in that order. */
  addValues(process: number, stack: number, klass: number, values: ArrayLike<number>): void {
    checkIndex('process', process, 0, this.processes.length);
    checkIndex('stack', stack, NONE, this.stacks.size);
    checkIndex('class', klass, 0, this.classes.values.length);
    const row = this.rows.intern(this.processClasses.intern(process, klass), stack);
    if (row === this.rowCapacity) this.reserve(0, 1);
    for (let at = 0; at < values.length; at++) {
      const value = values[at]!;
      if (!(value >= 0 && value < Infinity)) throw new RangeError(`${this.metrics[at]} cannot be ${value}`);
      const column = this.columns[at]!;
      column[row] = this.isSum[at] ? column[row]! + value : Math.max(column[row]!, value);
    }
  }

  build(run: RunInfo, sections: Profile['sections'] = {}): Profile {
    const [parent, frame] = this.stacks.columns();
    const [processes, classes] = this.processClasses.columns();
    const [pairs, stack] = this.rows.columns();
    const [process, klass] = [new Int32Array(pairs.length), new Int32Array(pairs.length)];
    for (let row = 0; row < pairs.length; row++) {
      process[row] = processes[pairs[row]!]!;
      klass[row] = classes[pairs[row]!]!;
    }
    return {
      run,
      warnings: this.warnings.values,
      processes: this.processes,
      files: this.files.values,
      frames: this.frames,
      classes: this.classes.values,
      stacks: { parent, frame },
      rows: {
        process,
        stack,
        class: klass,
        figures: Object.fromEntries(
          this.metrics.map((metric, at) => [metric, this.columns[at]!.subarray(0, stack.length)]),
        ),
      },
      sections,
    };
  }
}
