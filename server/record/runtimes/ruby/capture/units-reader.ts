import type { ProfileBuilder } from '../../../../model/profile/builder';
import { countsOf, formatName, joinGroups } from '../../../../model/profile/call-groups';
import type { ProbeEvent } from '../../../../model/profile/events';
import { NONE } from '../../../../model/profile/model';
import { UNIT_KINDS, type CallGroup, type CallTraits } from '../../../../model/profile/units';
import { CALL_TOTALS, EVENT, GROUP_FLAGS, HL_NONE, ORIGIN, OUTCOMES, PATH, TOTALS_KEY, UNIT } from './layout';
import type { Names } from './names';
import { Origins } from './origins';
import type { ProcessCapture } from './process-capture';
import type { StackReader } from './stack-reader';
import { DamagedCapture, optionalTable, type Table } from './table';

/** Says where a row of a capture belongs in the profile. */
export interface RowPlaces {
  contextOf(context: number): number;
  /** Appends a stack of the profile to the stack that started its thread or fiber, where origins.ts calls for that. */
  stackIn(context: number, stack: number): number;
  /** Whether `stackIn` may change any stack. */
  hasOrigins: boolean;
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

/**
 * One capture's units, contexts and events. Create it after reading the rows and before their StackReader, so that each
 * table has all that the earlier ones refer to.
 */
export class UnitsReader {
  private readonly events: Table | undefined;
  private readonly totals: Table | undefined;
  private readonly paths: Table | undefined;
  private readonly origins: Table | undefined;
  private readonly units: Table | undefined;

  constructor(private readonly capture: ProcessCapture) {
    const { dir } = capture;
    this.events = optionalTable(dir, 'events', EVENT.words);
    this.totals = optionalTable(dir, 'calls', CALL_TOTALS.words);
    this.paths = optionalTable(dir, 'paths', PATH.words);
    this.origins = optionalTable(dir, 'origins', ORIGIN.words);
    this.units = optionalTable(dir, 'units', UNIT.words);
  }

  /** Adds the units and the events. */
  addTo(builder: ProfileBuilder, stacks: StackReader): RowPlaces {
    const { paths } = this;
    const addUnit = this.unitAdder(builder, stacks);
    const indexes: number[] = [];
    for (const [unit, groups] of this.groupsByUnit(stacks.names)) indexes[unit] = addUnit(unit, groups);

    // A running call, and a unit with no finished call, are added only if a row or an event refers to them.
    const countedPaths = new Set<number>();
    const callOn = (path: number): [unit: number, traits: CallTraits] => {
      const int = (field: keyof typeof PATH) => paths!.int(path, PATH[field]);
      const [unit, traits] = [int('unit'), traitsOf(int, stacks.names, int('isRunningCall') !== 0)];
      if (int('isRunningCall') && !countedPaths.has(path)) {
        countedPaths.add(path);
        const queries = this.capture.countsQueries ? 0 : undefined;
        indexes[unit] = addUnit(unit, [{ traits, calls: 1, queries, maxObjects: 0, sizes: [] }]);
      }
      return [(indexes[unit] ??= addUnit(unit, [])), traits];
    };

    const known: number[] = [];
    const contextOf = (context: number): number => {
      if (known[context] !== undefined) return known[context];
      const calls = new Map<number, CallTraits>();
      for (const path of this.namedSteps(context >>> 1)) {
        const [unit, traits] = callOn(path);
        if (!calls.has(unit)) calls.set(unit, traits);
      }
      const units = [...calls.keys()];
      return (known[context] = builder.context({
        phase: context & 1 ? 'loading' : 'work',
        units,
        firstCalls: units.filter((unit) => calls.get(unit)!.isCold),
        ...(calls.size > 0 && { traits: [...calls.values()] }),
      }));
    };

    const origins = new Origins(this.origins, builder, stacks);
    const originOf = (path: number) => (path === 0 || !paths ? HL_NONE : paths.int(path, PATH.origin));
    const stackIn = (context: number, stack: number) => origins.continued(originOf(context >>> 1), stack);
    const places = { contextOf, stackIn, hasOrigins: this.origins !== undefined };
    if (!this.capture.missingEvidence.some(({ isForAdvice }) => isForAdvice))
      this.addEvents(builder, stacks, places, origins);
    return places;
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

  private unitAdder(builder: ProfileBuilder, stacks: StackReader) {
    return (number: number, groups: CallGroup[]): number => {
      const { units } = this;
      if (!units) throw new DamagedCapture(`units has no valid entry ${number}`);
      const int = (name: keyof typeof UNIT) => units.int(number, UNIT[name]);
      const name = stacks.names.text(int('name')) ?? '(unknown)';
      return builder.unit({
        name,
        kind: UNIT_KINDS[int('kind')] ?? 'custom',
        ...countsOf(groups),
        groups: joinGroups(groups),
        frame: int('line') > 0 ? stacks.definition(int('path'), int('line'), name) : undefined,
      });
    };
  }

  private addEvents(builder: ProfileBuilder, stacks: StackReader, places: RowPlaces, origins: Origins): void {
    const { events } = this;
    const parsed = new Map<number, ProbeEvent>();
    for (let record = 0; events && record < events.count; record++) {
      const int = (name: keyof typeof EVENT) => events.int(record, EVENT[name]);
      const figure = (name: keyof typeof EVENT) => events.uint64(record, EVENT[name]);
      if (figure('count') === 0) continue;
      if (!parsed.has(int('json'))) parsed.set(int('json'), parseEvent(stacks.names.text(int('json'))));
      const subject = origins.continued(int('subjectOrigin'), stacks.stack(int('subjectStack')));
      const context = int('path') << 1;
      builder.countEvent({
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
  }
}

function parseEvent(json = ''): ProbeEvent {
  try {
    return JSON.parse(json);
  } catch {
    throw new DamagedCapture('an event is not valid');
  }
}
