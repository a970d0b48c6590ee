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
  private readonly frames = new KeyedList<Frame>();
  private readonly classes = new KeyedList<string>();
  private readonly processes: ProcessInfo[] = [];
  private readonly stacks = new PairTable();
  private readonly processClasses = new PairTable();
  private readonly rows = new PairTable();
  private readonly columns: { metric: Metric; isSum: boolean; values: number[] }[];

  /** `metrics` are the ones that the producer measures; the others stay absent. */
  constructor(metrics: readonly Metric[]) {
    this.columns = metrics.map((metric) => ({ metric, isSum: METRICS[metric].combine === 'sum', values: [] }));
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
    return this.frames.intern(`${frame.file}:${frame.line}:${frame.firstLine}:${frame.method}`, frame);
  }

  class(name: string): number {
    return this.classes.intern(name, name);
  }

  /** The stack made by calling `frame` from `parent`, which is NONE for the outermost frame. */
  stack(parent: number, frame: number): number {
    checkIndex('stack', parent, NONE, this.stacks.size);
    checkIndex('frame', frame, 0, this.frames.values.length);
    return this.stacks.intern(parent, frame);
  }

  add(process: number, stack: number, klass: number, figures: Figures): void {
    checkIndex('process', process, 0, this.processes.length);
    checkIndex('stack', stack, NONE, this.stacks.size);
    checkIndex('class', klass, 0, this.classes.values.length);
    const row = this.rows.intern(this.processClasses.intern(process, klass), stack);
    for (const { metric, isSum, values } of this.columns) {
      const value = figures[metric] ?? 0;
      if (!(value >= 0 && value < Infinity)) throw new RangeError(`${metric} cannot be ${value}`);
      const before = values[row] ?? 0;
      values[row] = isSum ? before + value : Math.max(before, value);
    }
  }

  build(run: RunInfo, sections: Profile['sections'] = {}): Profile {
    const [parent, frame] = this.stacks.columns();
    const [processes, classes] = this.processClasses.columns();
    const [pairs, stack] = this.rows.columns();
    return {
      run,
      warnings: this.warnings.values,
      processes: this.processes,
      files: this.files.values,
      frames: this.frames.values,
      classes: this.classes.values,
      stacks: { parent, frame },
      rows: {
        process: pairs.map((pair) => processes[pair]!),
        stack,
        class: pairs.map((pair) => classes[pair]!),
        figures: Object.fromEntries(this.columns.map(({ metric, values }) => [metric, Float64Array.from(values)])),
      },
      sections,
    };
  }
}
