import { KeyedList, Tables } from './builder-tables';
import type { EventCount } from './events';
import type { Figures, Metric } from './metrics';
import {
  NONE,
  type Frame,
  type ProcessInfo,
  type Profile,
  type RowTable,
  type RunInfo,
  type SourceFile,
  type StackTable,
  type Warning,
} from './model';
import { RowSet, type RowColumns } from './row-set';
import { countsOf, joinUnits, traitsKey } from './call-groups';
import type { Context, Unit, WorstCall } from './units';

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

/** `context` is absent for a profile without contexts. */
type NewRows = Omit<RowColumns, 'context'> & { context?: Int32Array };

/** The one way to make a Profile. Equal things get one index, equal rows are joined, impossible input throws. */
export class ProfileBuilder {
  private readonly warnings = new KeyedList<Warning>();
  private readonly processes: ProcessInfo[] = [];
  /** By their index in the tables. */
  private readonly units: Unit[] = [];
  private readonly worstCalls: WorstCall[] = [];
  private eventCounts = new KeyedList<EventCount>();
  private rows: RowSet;
  private testRows: RowSet;

  /** `metrics` are the ones that the producer measures; the others stay absent. */
  constructor(
    private readonly metrics: readonly Metric[],
    private readonly tables = new Tables(),
  ) {
    [this.rows, this.testRows] = [new RowSet(metrics), new RowSet(metrics)];
  }

  /**
   * A builder that starts with the events of this one, and with no rows, calls, processes or warnings. The two go on
   * sharing the indexes of files, frames, classes, stacks, units and contexts.
   */
  branch(metrics: readonly Metric[]): ProfileBuilder {
    const branch = new ProfileBuilder(metrics, this.tables);
    branch.eventCounts = this.eventCounts.copy();
    return branch;
  }

  /** Takes over the rows of the builder that this is a branch of. `processes` has the index here of each of its own. */
  takeRowsOf({ rows, testRows }: ProfileBuilder, processes: Int32Array): void {
    [this.rows, this.testRows] = [rows, testRows];
    for (const set of [rows, testRows]) set.change(this.metrics, processes);
  }

  /** The first process that has a row in this context. */
  processOf(context: number): number | undefined {
    return this.rows.processOf(context);
  }

  get rowCount(): number {
    return this.rows.size;
  }

  /** These lists grow as more is added. */
  get frameTables(): Pick<Profile, 'files' | 'frames'> {
    return { files: this.tables.files.values, frames: this.tables.frames };
  }

  contextAt(index: number): Context {
    return this.tables.contexts.values[index]!;
  }

  warn(warning: Warning): void {
    this.warnings.intern(warning.message, warning);
  }

  process(info: ProcessInfo): number {
    return this.processes.push(info) - 1;
  }

  file(file: SourceFile): number {
    return this.tables.files.intern(file.path, file);
  }

  frame(frame: Frame): number {
    checkIndex('file', frame.file, NONE, this.tables.files.values.length);
    checkIndex('line', frame.line, 0, 2 ** 31);
    const { file, ran } = frame;
    const place = this.tables.frameHalves.intern(
      ran ? -2 - this.tables.frameHalves.intern(file, ran.version) : file,
      frame.line,
    );
    const method = this.tables.frameHalves.intern(
      this.tables.methods.intern(frame.method, frame.method),
      frame.firstLine,
    );
    const index = this.tables.frameKeys.intern(place, method);
    this.tables.frames[index] ??= frame;
    return index;
  }

  /** A hint that about this many frames will follow. */
  expectFrames(count: number): void {
    this.tables.frameHalves.reserve(count * 1.5);
    this.tables.frameKeys.reserve(count);
  }

  expectRows(count: number): void {
    this.rows.expect(count);
  }

  class(name: string): number {
    return this.tables.classes.intern(name, name);
  }

  /** Adds to the unit of the same kind and name, if there is one. */
  unit(unit: Unit): number {
    const bare = { name: unit.name, kind: unit.kind, frame: unit.frame, ...countsOf([]), groups: unit.groups && [] };
    const index = this.tables.units.intern(`${unit.kind} ${unit.name}`, bare);
    const known = this.units[index];
    this.units[index] = known ? joinUnits(known, unit) : unit;
    return index;
  }

  /** Without their calls. */
  get knownUnits(): readonly Unit[] {
    return this.tables.units.values;
  }

  get addedUnits(): Unit[] {
    return this.knownUnits.map((bare, index) => this.units[index] ?? bare);
  }

  get addedWarnings(): Warning[] {
    return this.warnings.values;
  }

  /** Once this has been called, every row needs a context. */
  context(context: Context): number {
    for (const unit of context.units) checkIndex('unit', unit, 0, this.knownUnits.length);
    return this.tables.contexts.intern(
      `${context.phase} ${context.units} ${context.firstCalls} ${context.traits?.map(traitsKey) ?? ''} ${context.withoutTest} ${context.isOfWorstCall} ${context.field}`,
      context,
    );
  }

  /** Equal events become one object. */
  countEvent(added: EventCount): void {
    checkIndex('stack', added.stack, NONE, this.tables.stacks.size);
    checkIndex('context', added.context, 0, this.tables.contexts.values.length);
    const index =
      this.tables.eventIndexes.get(added.event) ?? this.tables.events.intern(JSON.stringify(added.event), added.event);
    this.tables.eventIndexes.set(added.event, index);
    const none = { ...added, event: this.tables.events.values[index]!, count: 0, amount: 0, calls: 0, most: 0 };
    const key = `${added.stack} ${added.origin} ${added.context} ${index}`;
    const at = this.eventCounts.intern(key, none);
    // A branch may share the old object.
    const sum = (this.eventCounts.values[at] = { ...this.eventCounts.values[at]! });
    for (const figure of ['count', 'amount', 'calls'] as const) sum[figure] += added[figure];
    sum.most = Math.max(sum.most, added.most);
  }

  addWorstCall(call: WorstCall): void {
    checkIndex('process', call.process, 0, this.processes.length);
    checkIndex('context', call.context, 0, this.tables.contexts.values.length);
    checkIndexes('stack', Int32Array.from(call.held.stack), NONE, this.tables.stacks.size);
    this.worstCalls.push(call);
  }

  /** The stack made by calling `frame` from `parent`, which is NONE for the outermost frame. */
  stack(parent: number, frame: number): number {
    checkIndex('stack', parent, NONE, this.tables.stacks.size);
    checkIndex('frame', frame, 0, this.tables.frames.length);
    return this.tables.stacks.intern(parent, frame);
  }

  nodeAt(stack: number): { parent: number; frame: number } {
    const [parent, frame] = this.tables.stacks.pairAt(stack);
    return { parent, frame };
  }

  fileOfFrame(frame: number): SourceFile | undefined {
    return this.tables.files.values[this.tables.frames[frame]!.file];
  }

  /** Much faster than `stack` for each node. The tree's parents are its own nodes; returns the stack of each. */
  addStacks({ parent, frame }: StackTable): Int32Array {
    checkIndexes('frame', frame, 0, this.tables.frames.length);
    this.tables.stacks.reserve(parent.length);
    const stacks = new Int32Array(parent.length);
    for (let node = 0; node < stacks.length; node++) {
      const above = parent[node]!;
      if (above < NONE || above >= node) throw new RangeError(`No stack ${above}`);
      stacks[node] = this.tables.stacks.intern(above === NONE ? NONE : stacks[above]!, frame[node]!);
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
    checkIndex('stack', stack, NONE, this.tables.stacks.size);
    checkIndex('class', klass, 0, this.tables.classes.values.length);
    const contextCount = this.tables.contexts.values.length;
    checkIndex('context', context, contextCount > 0 ? 0 : NONE, contextCount);
    for (let at = 0; at < values.length; at++)
      if (!(values[at]! >= 0 && values[at]! < Infinity))
        throw new RangeError(`${this.metrics[at]} cannot be ${values[at]}`);
    this.rows.add(process, stack, klass, context, values);
  }

  /**
   * Much faster than `addValues` for each. `process` is that of all, or of each. Returns the
   * profile's row for each.
   */
  addRows(process: number | Int32Array, rows: NewRows): Int32Array {
    return this.addTo(this.rows, process, rows);
  }

  /** As `addRows`, for `rows.ofTests`. */
  addTestRows(process: number | Int32Array, rows: NewRows): void {
    this.addTo(this.testRows, process, rows);
  }

  private addTo(set: RowSet, process: number | Int32Array, rows: NewRows): Int32Array {
    const { context = new Int32Array(rows.stack.length).fill(NONE) } = rows;
    const contextCount = this.tables.contexts.values.length;
    const processes = typeof process === 'number' ? new Int32Array(rows.stack.length).fill(process) : process;
    checkIndexes('process', processes, 0, this.processes.length);
    checkIndexes('stack', rows.stack, NONE, this.tables.stacks.size);
    checkIndexes('class', rows.class, 0, this.tables.classes.values.length);
    checkIndexes('context', context, contextCount > 0 ? 0 : NONE, contextCount);
    rows.figures.forEach((values, at) => values && checkFigures(this.metrics[at]!, values));
    return set.addAll(processes, { ...rows, context });
  }

  get stackTable(): StackTable {
    const [parent, frame] = this.tables.stacks.columns();
    return { parent, frame };
  }

  /** Its figures are not copied, so they change if more rows are added. */
  get rowTable(): RowTable {
    const { context, ...rows } = this.rows.table();
    const hasContexts = this.tables.contexts.values.length > 0;
    return {
      ...rows,
      ...(hasContexts && { context }),
      ...(this.testRows.size > 0 && { ofTests: this.testRows.table() }),
    };
  }

  build(run: RunInfo, sections: Profile['sections'] = {}): Profile {
    const { files, frames, classes, contexts } = this.tables;
    return {
      run,
      warnings: this.warnings.values,
      processes: this.processes,
      files: [...files.values],
      frames: [...frames],
      classes: [...classes.values],
      stacks: this.stackTable,
      rows: this.rowTable,
      ...(contexts.values.length > 0 && {
        contexts: [...contexts.values],
        units: this.addedUnits,
        events: this.eventCounts.values,
      }),
      ...(this.worstCalls.length > 0 && { worstCalls: this.worstCalls }),
      sections,
    };
  }
}
