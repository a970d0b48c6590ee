import type { ProfileBuilder } from '../../../../model/profile/builder';
import { countsOf, formatName, joinGroups } from '../../../../model/profile/call-groups';
import { isAboutRecords, type EventCount, type ProbeEvent } from '../../../../model/profile/events';
import { NONE } from '../../../../model/profile/model';
import { UNIT_KINDS, type CallGroup, type CallTraits } from '../../../../model/profile/units';
import type { FrameReader } from './frame-reader';
import {
  CALL_TOTALS,
  EVENT,
  GROUP_FLAGS,
  HL_NONE,
  NODE,
  ORIGIN,
  OUTCOMES,
  PATH,
  TOTALS_KEY,
  UNIT,
  WORST_CALL,
} from './layout';
import type { Names } from './names';
import { Origins } from './origins';
import type { ProcessCapture } from './process-capture';
import { StackReader } from './stack-reader';
import { DamagedCapture, optionalTable, volumeFile, type Table } from './table';
import { readWorstCalls } from './worst-calls-reader';

/** Says where a row of a capture belongs in the profile. */
export interface RowPlaces {
  contextOf(context: number): number;
  /** Appends a stack to the stack that started its thread or fiber, where origins.ts calls for that. */
  stackIn(context: number, stack: number): number;
}

/** What a volume's units add to the stacks of one tree. */
export interface UnitStacks extends Pick<RowPlaces, 'stackIn'> {
  /** Whether `stackIn` may change any stack. */
  hasOrigins: boolean;
  events(contextOf: RowPlaces['contextOf']): EventCount[];
}

/** The bits of a word under a mask, moved down to the lowest. */
const masked = (word: number, mask: number) => (word & mask) >>> (31 - Math.clz32(mask & -mask));

/** Reads the fields of an hl_call_group. */
function traitsOf(int: (field: 'format' | 'version' | 'flags') => number, names: Names, isRunning = false): CallTraits {
  const flags = int('flags');
  const field = (mask: number) => masked(flags, mask);
  const outcome = ({ [OUTCOMES.failed]: 'failed', [OUTCOMES.skipped]: 'skipped' } as const)[field(GROUP_FLAGS.outcome)];
  const mediaType = int('format') === HL_NONE ? undefined : names.text(int('format'));
  const traits: CallTraits = {
    isCold: field(GROUP_FLAGS.isFirst) !== 0,
    outcome: isRunning || field(GROUP_FLAGS.isCut) ? 'unfinished' : outcome,
    format: mediaType && formatName(mediaType),
    status: field(GROUP_FLAGS.status),
    version: int('version'),
  };
  return Object.fromEntries(Object.entries(traits).filter(([, value]) => value));
}

/** One capture's units and contexts, and the events of one of its volumes. */
export class UnitsReader {
  private readonly worstCalls: Table | undefined;
  private readonly events: Table | undefined;
  private readonly totals: Table | undefined;
  private readonly paths: Table | undefined;
  private readonly origins: Table | undefined;
  private readonly originNodes: Table | undefined;
  private readonly units: Table | undefined;

  constructor(
    private readonly capture: ProcessCapture,
    volume: number,
  ) {
    const { dir } = capture;
    if (volume === capture.latestVolume) this.worstCalls = optionalTable(dir, 'worst-calls', WORST_CALL.words);
    this.events = optionalTable(dir, volumeFile('events', volume), EVENT.words);
    this.totals = optionalTable(dir, 'calls', CALL_TOTALS.words);
    this.paths = optionalTable(dir, 'paths', PATH.words);
    this.origins = optionalTable(dir, 'origins', ORIGIN.words);
    this.originNodes = optionalTable(dir, 'lasting-nodes', NODE.words);
    this.units = optionalTable(dir, 'units', UNIT.words);
  }

  /** Returns the profile's context for each of the capture's. A unit's calls are added only `withCalls`. */
  addUnits(builder: ProfileBuilder, frames: FrameReader, withCalls: boolean): RowPlaces['contextOf'] {
    const { paths } = this;
    const addUnit = this.unitAdder(builder, frames);
    const indexes: number[] = [];
    for (const [unit, groups] of withCalls ? this.groupsByUnit(frames.names) : [])
      indexes[unit] = addUnit(unit, groups);

    // A running call, and a unit with no finished call, are added only if a row or an event refers to them.
    const countedPaths = new Set<number>();
    const callOn = (path: number): [unit: number, traits: CallTraits] => {
      const int = (field: keyof typeof PATH) => paths!.int(path, PATH[field]);
      const [unit, traits] = [int('unit'), traitsOf(int, frames.names, int('isRunningCall') !== 0)];
      if (int('isRunningCall') && !countedPaths.has(path)) {
        countedPaths.add(path);
        const queries = this.capture.countsQueries ? 0 : undefined;
        indexes[unit] = addUnit(unit, [{ traits, calls: 1, queries, maxObjects: 0, sizes: [] }]);
      }
      return [(indexes[unit] ??= addUnit(unit, [])), traits];
    };

    const known: number[] = [];
    return (context: number): number => {
      if (known[context] !== undefined) return known[context];
      const calls = new Map<number, CallTraits>();
      for (const path of this.namedSteps(context >>> 1)) {
        const [unit, traits] = callOn(path);
        if (!calls.has(unit)) calls.set(unit, traits);
      }
      const units = [...calls.keys()];
      const field = context >>> 1 === 0 ? HL_NONE : paths!.int(context >>> 1, PATH.field);
      return (known[context] = builder.context({
        phase: context & 1 ? 'loading' : 'work',
        units,
        firstCalls: units.filter((unit) => calls.get(unit)!.isCold),
        ...(calls.size > 0 && { traits: [...calls.values()] }),
        ...(field !== HL_NONE && { field: frames.names.text(field) }),
      }));
    };
  }

  /** Their stacks are never folded. */
  addWorstCalls(builder: ProfileBuilder, process: number, frames: FrameReader): void {
    const { worstCalls, originNodes } = this;
    if (!worstCalls) return;
    const stacks = originNodes && new StackReader(originNodes, frames, builder);
    const origins = this.origins && stacks && new Origins(this.origins, stacks);
    const addUnit = this.unitAdder(builder, frames);
    const calls = readWorstCalls(worstCalls, {
      contextOf(int, isRunning) {
        const [unit, traits] = [addUnit(int('unit'), []), traitsOf(int, frames.names, isRunning)];
        const firstCalls = traits.isCold ? [unit] : [];
        return builder.context({ phase: 'work', units: [unit], firstCalls, traits: [traits], isOfWorstCall: true });
      },
      stackOf(node, origin) {
        const stack = stacks?.stack(node) ?? NONE;
        return origins?.continued(origin, stack) ?? stack;
      },
      classOf: (number) => frames.class(number),
    });
    for (const call of calls) builder.addWorstCall({ ...call, process });
  }

  stacksIn(stacks: StackReader): UnitStacks {
    const { paths, originNodes } = this;
    const origins =
      this.origins &&
      originNodes &&
      new Origins(this.origins, new StackReader(originNodes, stacks.frames, stacks.tree));
    const continued = (origin: number, stack: number) => origins?.continued(origin, stack) ?? stack;
    const originOf = (path: number) => (path === 0 || !paths ? HL_NONE : paths.int(path, PATH.origin));
    const stackIn = (context: number, stack: number) => continued(originOf(context >>> 1), stack);
    const lacksEvidence = this.capture.missingEvidence.some(({ isForAdvice }) => isForAdvice);
    return {
      stackIn,
      hasOrigins: origins !== undefined,
      events: (contextOf) =>
        this.listEvents(stacks, { contextOf, stackIn }, continued).filter(
          ({ event }) => !lacksEvidence || !isAboutRecords(event),
        ),
    };
  }

  /** The calls on a path, the outermost first. A request that still waits for its name is in no unit yet. */
  private namedSteps(path: number): number[] {
    const steps: number[] = [];
    for (let step = path; step !== 0; step = this.paths!.int(step, PATH.parent)) {
      if (!this.paths || steps.length >= this.paths.count) throw new DamagedCapture(`rows have no valid path ${path}`);
      steps.push(step);
    }
    return steps.filter((step) => this.paths!.int(step, PATH.unit) !== HL_NONE).reverse();
  }

  private groupsByUnit(names: Names): Map<number, CallGroup[]> {
    const { totals, paths, units } = this;
    const found: { unit: number; group: CallGroup; newestId: number; isOutermost: boolean }[] = [];
    for (let record = 0; totals && record < totals.count; record++) {
      const figure = (name: keyof typeof CALL_TOTALS) => totals.uint64(record, CALL_TOTALS[name]);
      const int = (name: keyof typeof CALL_TOTALS) => totals.int(record, CALL_TOTALS[name]);
      const calls = figure('calls');
      if (calls === 0) continue;
      const outer = this.namedSteps(int('outerPath')).map((path) => paths!.int(path, PATH.unit));
      const test = outer.find((unit) => UNIT_KINDS[units!.int(unit, UNIT.kind)] === 'test');
      const hash = masked(int('sizeClass'), TOTALS_KEY.url);
      const url = { hash, calls, objects: figure('objects'), queries: figure('queries') };
      const group: CallGroup = {
        traits: traitsOf(int, names),
        test: test === undefined ? undefined : names.text(units!.int(test, UNIT.name)),
        calls,
        ...(this.capture.countsQueries && { queries: figure('queries'), cachedQueries: figure('cachedQueries') }),
        maxObjects: figure('mostObjects'),
        peaks: {
          mostBytes: figure('mostPeakBytes'),
          mostCeilingBytes: figure('mostCeilingBytes'),
          ceilingSum: figure('ceilingSum'),
          measuredCalls: figure('measuredPeaks'),
          measuredSum: figure('measuredPeakSum'),
        },
        times: {
          ms: figure('elapsedUs') / 1000,
          msSquares: figure('elapsedSquares') / 100,
          cpuMs: figure('cpuUs') / 1000,
          gcMs: figure('gcUs') / 1000,
          queryMs: this.capture.countsQueries ? figure('queryUs') / 1000 : undefined,
        },
        sizes: [[Math.round(figure('objects') / calls), calls]],
        // A test asks for the same thing in every run, whatever ids its records get.
        urls: hash !== 0 && test === undefined ? [url] : undefined,
      };
      found.push({ unit: int('unit'), group, newestId: figure('newestId'), isOutermost: outer.length === 0 });
    }

    // The calls within the last outermost one began after it.
    const lastId = found.reduce((most, it) => (it.isOutermost ? Math.max(most, it.newestId) : most), 0);
    const byUnit = new Map<number, CallGroup[]>();
    for (const { unit, group, newestId } of found) {
      if (!byUnit.has(unit)) byUnit.set(unit, []);
      byUnit.get(unit)!.push({ ...group, wasLast: newestId >= lastId });
    }
    return byUnit;
  }

  private unitAdder(builder: ProfileBuilder, frames: FrameReader) {
    return (number: number, groups: CallGroup[]): number => {
      const { units } = this;
      if (!units) throw new DamagedCapture(`units has no valid entry ${number}`);
      const int = (name: keyof typeof UNIT) => units.int(number, UNIT[name]);
      const name = frames.names.text(int('name')) ?? '(unknown)';
      return builder.unit({
        name,
        kind: UNIT_KINDS[int('kind')] ?? 'custom',
        ...countsOf(groups),
        groups: joinGroups(groups),
        frame: int('line') > 0 ? frames.definition(int('path'), int('line'), name) : undefined,
      });
    };
  }

  private listEvents(stacks: StackReader, places: RowPlaces, continued: Origins['continued']): EventCount[] {
    const { events } = this;
    const found: EventCount[] = [];
    const parsed = new Map<number, ProbeEvent>();
    for (let record = 0; events && record < events.count; record++) {
      const int = (name: keyof typeof EVENT) => events.int(record, EVENT[name]);
      const figure = (name: keyof typeof EVENT) => events.uint64(record, EVENT[name]);
      // A folded stack does not say which call on its line caused the event.
      if (figure('count') === 0 || stacks.isFolded(int('stack'))) continue;
      if (!parsed.has(int('json'))) parsed.set(int('json'), parseEvent(stacks.frames.names.text(int('json'))));
      const subject = continued(int('subjectOrigin'), stacks.stack(int('subjectStack')));
      const context = int('path') << 1;
      found.push({
        event: parsed.get(int('json'))!,
        stack: places.stackIn(context, stacks.stack(int('stack'))),
        origin: subject === NONE ? undefined : subject,
        context: places.contextOf(context),
        count: figure('count'),
        amount: figure('amount'),
        calls: figure('calls'),
        most: figure('most'),
      });
    }
    return found;
  }
}

function parseEvent(json = ''): ProbeEvent {
  try {
    return JSON.parse(json);
  } catch {
    throw new DamagedCapture('an event is not valid');
  }
}
