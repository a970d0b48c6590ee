// Decides which detail gives way in a run that is too large to keep whole. docs/numbers.md has the rules in words.
import type { ProfileBuilder } from '../profile/builder';
import { convertEach, gather, scatter } from '../profile/columns';
import type { EventCount } from '../profile/events';
import { NONE, type SourceFile, type StackTable } from '../profile/model';
import type { RowColumns } from '../profile/row-set';
import { gatherFigures, indexesWhere } from '../profile/rows';
import type { Context } from '../profile/units';
import type { HandOverTest } from '../query/pass-through';
import { FrameFacts } from './frame-facts';
import { FOLDED_CLASS } from '../profile/folded';
import { StackFolder } from './stack-folder';

/** A row with this many objects or bytes keeps the library's frames beneath its own line. Loading needs ten times more. */
const COSTLY = { objects: 100, bytes: 64_000, loadingFactor: 10 };
/** With more units than this, the first call of any is treated as a test is. */
const MANY_UNITS = 500;
/** Of the limit on rows: warm calls stay whole up to the first share, and callers are kept up to the second. */
const SHARES = { whole: 1 / 4, callers: 2 / 3 };

/** Bits for what a context is. A warm one is neither of the others. */
const [IS_WARM, IS_IN_TEST, IS_LOADING] = [1, 2, 4];

/** A part of a run with whole stacks. Its frames, classes and contexts are the builder's, and its stacks are its own. */
export interface Detail {
  stacks: StackTable;
  rows: { stack: Int32Array; context: Int32Array; objects: Float32Array; bytes: Float32Array };
  events: EventCount[];
}

/** The builder's stack for each row, in the rows with stacks and in those by test. The latter is NONE outside tests. */
export interface Places {
  stack: Int32Array;
  testStack: Int32Array;
}

export interface FoldSettings {
  /** The number of rows to aim below. */
  limit: number;
  isOwn(file: SourceFile): boolean;
  handsOver: HandOverTest;
}

/** What a folding has settled so far, which the rest of the same run must keep to. */
export interface Decisions {
  /** Whether any row has lost its callers. */
  lacksCallers: boolean;
  /** For each context: the same without its test, or itself if it has none. */
  withoutTests: Map<number, number>;
}

/** One for each run. The builders that it is given must all be branches of the first. */
export class Folding {
  private readonly facts: FrameFacts;
  private readonly methodFrames: number[] = [];
  private readonly testStarts = new Set<string>();

  constructor(
    builder: ProfileBuilder,
    private readonly settings: FoldSettings,
    readonly decisions: Decisions = { lacksCallers: false, withoutTests: new Map() },
  ) {
    this.facts = new FrameFacts(builder.frameTables, settings.isOwn);
  }

  /** Adds the stacks and the events. `rowsSoFar` is how many rows with stacks the run has. */
  place(builder: ProfileBuilder, { stacks, rows, events }: Detail, rowsSoFar: number): Places {
    const { limit, handsOver } = this.settings;
    this.facts.update();
    const folder = new StackFolder(stacks, builder, {
      facts: this.facts,
      handsOver,
      methodFrameOf: (frame) => this.methodFrameOf(builder, frame),
      isTestFrame: this.testFrames(builder),
    });
    const kinds = convertEach(rows.context, (context) => this.kindOf(builder, context));
    const warmRows = indexesWhere(kinds.length, (row) => kinds[row] === IS_WARM).length;
    const keepsWarm = rowsSoFar + warmRows <= limit * SHARES.whole;
    const keepsCallers = rowsSoFar <= limit * SHARES.callers;
    this.decisions.lacksCallers ||= !keepsCallers;

    const { objects, bytes } = rows;
    const places = { stack: new Int32Array(objects.length), testStack: new Int32Array(objects.length).fill(NONE) };
    for (let row = 0; row < objects.length; row++) {
      const [node, inTest] = [rows.stack[row]!, (kinds[row]! & IS_IN_TEST) !== 0];
      const factor = kinds[row]! & IS_LOADING ? COSTLY.loadingFactor : 1;
      const isCostly = objects[row]! >= COSTLY.objects * factor || bytes[row]! >= COSTLY.bytes * factor;
      if (inTest) places.testStack[row] = folder.line(node);
      if (keepsWarm && kinds[row] === IS_WARM) places.stack[row] = folder.whole(node);
      else if (!keepsCallers) places.stack[row] = folder.line(node);
      else places.stack[row] = isCostly ? folder.detailed(node, inTest) : folder.short(node, inTest, factor > 1);
    }

    for (const event of keepsCallers ? events : []) {
      const kind = this.kindOf(builder, event.context);
      const stackOf = (node: number) =>
        keepsWarm && kind === IS_WARM ? folder.whole(node) : folder.withTail(node, (kind & IS_IN_TEST) !== 0);
      const origin = event.origin === undefined ? undefined : stackOf(event.origin);
      builder.countEvent({
        ...event,
        stack: stackOf(event.stack),
        origin,
        context: this.withoutTest(builder, event.context),
      });
    }
    return places;
  }

  /**
   * Adds rows whose stacks are those of `places`, and returns the builder's row for each. Only the rows by test tell
   * processes apart, since each worker of a suite runs much the same code.
   */
  addRows(builder: ProfileBuilder, process: number, places: Places, rows: Omit<RowColumns, 'stack'>): Int32Array {
    const context = convertEach(rows.context, (it) => this.withoutTest(builder, it));
    const inTests = indexesWhere(context.length, (row) => context[row] !== rows.context[row]);
    const processes = new Int32Array(context.length).fill(process);
    if (inTests.length > 0) {
      const shared = convertEach(gather(context, inTests), (it) => builder.processOf(it) ?? process);
      scatter(processes, inTests, shared);
      const isAll = inTests.length === context.length;
      builder.addTestRows(process, {
        stack: gather(places.testStack, inTests),
        class: new Int32Array(inTests.length).fill(builder.class(FOLDED_CLASS)),
        context: gather(rows.context, inTests),
        figures: rows.figures.map((column) => (isAll ? column : column && gatherFigures(column, inTests))),
      });
    }
    return builder.addRows(processes, { ...rows, stack: places.stack, context });
  }

  private methodFrameOf(builder: ProfileBuilder, frame: number): number {
    return (this.methodFrames[frame] ??= builder.frame({
      ...builder.frameTables.frames[frame]!,
      line: 0,
      ran: undefined,
    }));
  }

  private kindOf(builder: ProfileBuilder, context: number): number {
    const { phase, firstCalls } = builder.contextAt(context);
    const bits =
      (this.withoutTest(builder, context) === context ? 0 : IS_IN_TEST) | (phase === 'loading' ? IS_LOADING : 0);
    return bits === 0 && firstCalls.length === 0 ? IS_WARM : bits;
  }

  private withoutTest(builder: ProfileBuilder, index: number): number {
    const { withoutTests } = this.decisions;
    if (!withoutTests.has(index)) {
      const context = builder.contextAt(index);
      const [outermost = NONE] = context.units;
      const units = builder.knownUnits;
      const isLikeTest = units.length > MANY_UNITS && context.firstCalls.includes(outermost);
      const isOfTest =
        !context.withoutTest &&
        (units[outermost]?.kind === 'test' || (isLikeTest && units[outermost]?.kind === 'custom'));
      withoutTests.set(index, isOfTest ? builder.context(innerPart(context)) : index);
    }
    return withoutTests.get(index)!;
  }

  private testFrames(builder: ProfileBuilder): (frame: number) => boolean {
    const { frames } = builder.frameTables;
    const startOf = (frame: number) => `${frames[frame]!.file} ${frames[frame]!.firstLine}`;
    const units = builder.knownUnits;
    for (const { kind, frame } of units)
      if (kind === 'test' && frame !== undefined) this.testStarts.add(startOf(frame));
    const known: boolean[] = [];
    return (frame) => (known[frame] ??= this.testStarts.has(startOf(frame)));
  }
}

function innerPart({ phase, units: [test, ...units], firstCalls, traits, field }: Context): Context {
  return {
    phase,
    units,
    firstCalls: firstCalls.filter((unit) => unit !== test),
    ...(units.length > 0 && { traits: traits?.slice(1) }),
    ...(field !== undefined && { field }),
    withoutTest: true,
  };
}
