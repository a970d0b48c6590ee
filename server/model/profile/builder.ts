import { gather, maximumInto, sumInto } from './columns';
import type { EventCount, ProbeEvent } from './events';
import { METRICS, type Figures, type Metric } from './metrics';
import {
  NONE,
  type Frame,
  type ProcessInfo,
  type Profile,
  type RunInfo,
  type SourceFile,
  type StackTable,
  type Warning,
} from './model';
import { PairTable } from './pair-table';
import { joinUnits, traitsKey } from './call-groups';
import type { Context, Unit } from './units';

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

function checkIndexes(what: string, indexes: Int32Array, lowest: number, count: number): void {
  for (let at = 0; at < indexes.length; at++)
    if (indexes[at]! < lowest || indexes[at]! >= count) throw new RangeError(`No ${what} ${indexes[at]}`);
}

function checkFigures(metric: Metric, values: Float64Array): void {
  for (let at = 0; at < values.length; at++)
    if (!(values[at]! >= 0 && values[at]! < Infinity)) throw new RangeError(`${metric} cannot be ${values[at]}`);
}

/** Rows of one process. The figures are those of the first metrics that the builder was given, in that order. */
export interface RowColumns {
  stack: Int32Array;
  class: Int32Array;
  context: Int32Array;
  figures: Float64Array[];
}

/** The one way to make a Profile. Equal things get one index, equal rows are joined, impossible input throws. */
export class ProfileBuilder {
  private readonly warnings = new KeyedList<Warning>();
  private readonly files = new KeyedList<SourceFile>();
  private readonly frames: Frame[] = [];
  private readonly methods = new KeyedList<string>();
  /** A frame is a pair of pairs: its file, version and line, and its method and first line. */
  private readonly frameHalves = new PairTable();
  private readonly frameKeys = new PairTable();
  private readonly classes = new KeyedList<string>();
  private readonly processes: ProcessInfo[] = [];
  private readonly stacks = new PairTable();
  private readonly units = new KeyedList<Unit>();
  private readonly contexts = new KeyedList<Context>();
  private readonly events = new KeyedList<ProbeEvent>();
  private readonly eventIndexes = new Map<ProbeEvent, number>();
  private readonly eventCounts = new KeyedList<EventCount>();
  /** A row is a stack with a kind: a class with an origin, which is a process with a context. */
  private readonly origins = new PairTable();
  private readonly kinds = new PairTable();
  private readonly rows = new PairTable();
  private readonly isSum: boolean[];
  /** One column per metric. Each may be longer than the number of rows. */
  private columns: Float64Array[];
  private rowCapacity = 0;

  /** `metrics` are the ones that the producer measures; the others stay absent. */
  constructor(private readonly metrics: readonly Metric[]) {
    this.isSum = metrics.map((metric) => METRICS[metric].combine === 'sum');
    this.columns = metrics.map(() => new Float64Array(0));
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
    const { file, ran } = frame;
    const place = this.frameHalves.intern(ran ? -2 - this.frameHalves.intern(file, ran.version) : file, frame.line);
    const method = this.frameHalves.intern(this.methods.intern(frame.method, frame.method), frame.firstLine);
    const index = this.frameKeys.intern(place, method);
    this.frames[index] ??= frame;
    return index;
  }

  /** A hint that about this many frames will follow. */
  expectFrames(count: number): void {
    this.frameHalves.reserve(count * 1.5);
    this.frameKeys.reserve(count);
  }

  class(name: string): number {
    return this.classes.intern(name, name);
  }

  /** Adds to the unit of the same kind and name, if there is one. */
  unit(unit: Unit): number {
    const index = this.units.intern(`${unit.kind} ${unit.name}`, unit);
    const known = this.units.values[index]!;
    if (known !== unit) this.units.values[index] = joinUnits(known, unit);
    return index;
  }

  get addedUnits(): readonly Unit[] {
    return this.units.values;
  }

  /** Once this has been called, every row needs a context. */
  context(context: Context): number {
    for (const unit of context.units) checkIndex('unit', unit, 0, this.units.values.length);
    return this.contexts.intern(
      `${context.phase} ${context.units} ${context.firstCalls} ${context.traits?.map(traitsKey) ?? ''}`,
      context,
    );
  }

  /** Equal events become one object. */
  countEvent(added: EventCount): void {
    checkIndex('stack', added.stack, NONE, this.stacks.size);
    checkIndex('context', added.context, 0, this.contexts.values.length);
    const index = this.eventIndexes.get(added.event) ?? this.events.intern(JSON.stringify(added.event), added.event);
    this.eventIndexes.set(added.event, index);
    const none = { ...added, event: this.events.values[index]!, count: 0, amount: 0, calls: 0, most: 0 };
    const key = `${added.stack} ${added.origin} ${added.context} ${index}`;
    const sum = this.eventCounts.values[this.eventCounts.intern(key, none)]!;
    for (const figure of ['count', 'amount', 'calls'] as const) sum[figure] += added[figure];
    sum.most = Math.max(sum.most, added.most);
  }

  /** The stack made by calling `frame` from `parent`, which is NONE for the outermost frame. */
  stack(parent: number, frame: number): number {
    checkIndex('stack', parent, NONE, this.stacks.size);
    checkIndex('frame', frame, 0, this.frames.length);
    return this.stacks.intern(parent, frame);
  }

  nodeAt(stack: number): { parent: number; frame: number } {
    const [parent, frame] = this.stacks.pairAt(stack);
    return { parent, frame };
  }

  fileOfFrame(frame: number): SourceFile | undefined {
    return this.files.values[this.frames[frame]!.file];
  }

  /** Much faster than `stack` for each node. The tree's parents are its own nodes; returns the stack of each. */
  addStacks({ parent, frame }: StackTable): Int32Array {
    checkIndexes('frame', frame, 0, this.frames.length);
    this.stacks.reserve(parent.length);
    const stacks = new Int32Array(parent.length);
    for (let node = 0; node < stacks.length; node++) {
      const above = parent[node]!;
      if (above < NONE || above >= node) throw new RangeError(`No stack ${above}`);
      stacks[node] = this.stacks.intern(above === NONE ? NONE : stacks[above]!, frame[node]!);
    }
    return stacks;
  }

  add(process: number, stack: number, klass: number, figures: Figures, context = NONE): void {
    this.addValues(
      process,
      stack,
      klass,
      this.metrics.map((metric) => figures[metric] ?? 0),
      context,
    );
  }

  /** Faster than `add`. The values are those of the first metrics that the builder was given, in that order. */
  addValues(process: number, stack: number, klass: number, values: ArrayLike<number>, context = NONE): void {
    checkIndex('process', process, 0, this.processes.length);
    checkIndex('stack', stack, NONE, this.stacks.size);
    checkIndex('class', klass, 0, this.classes.values.length);
    const contextCount = this.contexts.values.length;
    checkIndex('context', context, contextCount > 0 ? 0 : NONE, contextCount);
    const row = this.rows.intern(this.kinds.intern(this.origins.intern(process, context), klass), stack);
    this.ensureRowCapacity();
    for (let at = 0; at < values.length; at++) {
      const value = values[at]!;
      if (!(value >= 0 && value < Infinity)) throw new RangeError(`${this.metrics[at]} cannot be ${value}`);
      const column = this.columns[at]!;
      column[row] = this.isSum[at] ? column[row]! + value : Math.max(column[row]!, value);
    }
  }

  /** Much faster than `addValues` for each, in a profile with contexts. Returns the profile's row for each. */
  addRows(process: number, { stack, class: klass, context, figures }: RowColumns): Int32Array {
    checkIndex('process', process, 0, this.processes.length);
    checkIndexes('stack', stack, NONE, this.stacks.size);
    checkIndexes('class', klass, 0, this.classes.values.length);
    checkIndexes('context', context, 0, this.contexts.values.length);
    figures.forEach((values, at) => checkFigures(this.metrics[at]!, values));
    const origins = this.origins.internAll(new Int32Array(stack.length).fill(process), context);
    this.rows.reserve(stack.length);
    const rows = this.rows.internAll(this.kinds.internAll(origins, klass), stack);
    this.ensureRowCapacity();
    figures.forEach((values, at) => (this.isSum[at] ? sumInto : maximumInto)(this.columns[at]!, rows, values));
    return rows;
  }

  private ensureRowCapacity(): void {
    if (this.rows.size <= this.rowCapacity) return;
    this.rowCapacity = Math.max(this.rows.size, this.rowCapacity * 2, 256);
    this.columns = this.columns.map((column) => {
      const larger = new Float64Array(this.rowCapacity);
      larger.set(column);
      return larger;
    });
  }

  build(run: RunInfo, sections: Profile['sections'] = {}): Profile {
    const [parent, frame] = this.stacks.columns();
    const [[processes, contexts], [origins, classes]] = [this.origins.columns(), this.kinds.columns()];
    const [kinds, stack] = this.rows.columns();
    const origin = gather(origins, kinds);
    const hasContexts = this.contexts.values.length > 0;
    return {
      run,
      warnings: this.warnings.values,
      processes: this.processes,
      files: this.files.values,
      frames: this.frames,
      classes: this.classes.values,
      stacks: { parent, frame },
      rows: {
        process: gather(processes, origin),
        stack,
        class: gather(classes, kinds),
        ...(hasContexts && { context: gather(contexts, origin) }),
        figures: Object.fromEntries(
          this.metrics.map((metric, at) => [metric, this.columns[at]!.subarray(0, stack.length)]),
        ),
      },
      ...(hasContexts && {
        contexts: this.contexts.values,
        units: this.units.values,
        events: this.eventCounts.values,
      }),
      sections,
    };
  }
}
