import type { ProfileBuilder } from '../../../../model/profile/builder';
import type { ProbeEvent } from '../../../../model/profile/events';
import { NONE } from '../../../../model/profile/model';
import { joinSizes, UNIT_KINDS, type Unit } from '../../../../model/profile/units';
import { CALL_TOTALS, EVENT, GROUP_FLAGS, HL_NONE, ORIGIN, PATH, UNIT } from './layout';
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

/** A unit's figures, before any call is added. */
const noCalls = () => ({ calls: 0, firstCalls: 0, queries: 0, firstQueries: 0, maxObjects: 0, sizes: [] });

type CallSums = Omit<Unit, 'name' | 'kind' | 'frame'> & Required<Pick<Unit, 'queries' | 'firstQueries'>>;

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
    for (const [unit, sums] of this.sumsByUnit()) indexes[unit] = addUnit(unit, sums);

    // A running call, and a unit with no finished call, are added only if a row or an event refers to them.
    const countedPaths = new Set<number>();
    const unitOn = (path: number): number => {
      const unit = paths!.int(path, PATH.unit);
      if (paths!.int(path, PATH.isRunningCall) && !countedPaths.has(path)) {
        countedPaths.add(path);
        indexes[unit] = addUnit(unit, { ...noCalls(), cutCalls: 1 });
      }
      return (indexes[unit] ??= addUnit(unit, noCalls()));
    };

    const known: number[] = [];
    const contextOf = (context: number): number => {
      if (known[context] !== undefined) return known[context];
      const [units, firstCalls, cutCalls]: [number[], number[], number[]] = [[], [], []];
      for (const path of this.stepsOf(context >>> 1)) {
        // A request that still waits for its name is in no unit yet.
        if (paths!.int(path, PATH.unit) === HL_NONE) continue;
        const [unit, flags] = [unitOn(path), paths!.int(path, PATH.flags)];
        if (units.includes(unit)) continue;
        units.push(unit);
        if (flags & GROUP_FLAGS.isFirst) firstCalls.push(unit);
        if (flags & GROUP_FLAGS.isCut || paths!.int(path, PATH.isRunningCall)) cutCalls.push(unit);
      }
      const phase = context & 1 ? 'loading' : 'work';
      return (known[context] = builder.context({ phase, units, firstCalls, ...(cutCalls.length > 0 && { cutCalls }) }));
    };

    const origins = new Origins(this.origins, builder, stacks);
    const originOf = (path: number) => (path === 0 || !paths ? HL_NONE : paths.int(path, PATH.origin));
    const stackIn = (context: number, stack: number) => origins.continued(originOf(context >>> 1), stack);
    const places = { contextOf, stackIn, hasOrigins: this.origins !== undefined };
    if (!this.capture.missingEvidence.some(({ isForAdvice }) => isForAdvice))
      this.addEvents(builder, stacks, places, origins);
    return places;
  }

  /** The steps of a path, the outermost first. */
  private stepsOf(path: number): number[] {
    const steps: number[] = [];
    for (let step = path; step !== 0; step = this.paths!.int(step, PATH.parent)) {
      if (!this.paths || steps.length >= this.paths.count) throw new DamagedCapture(`rows have no valid path ${path}`);
      steps.push(step);
    }
    return steps.reverse();
  }

  private sumsByUnit(): Map<number, CallSums> {
    const { totals } = this;
    const byUnit = new Map<number, CallSums>();
    for (let record = 0; totals && record < totals.count; record++) {
      const figure = (name: keyof typeof CALL_TOTALS) => totals.uint64(record, CALL_TOTALS[name]);
      const [unit, flags] = [totals.int(record, CALL_TOTALS.unit), totals.int(record, CALL_TOTALS.flags)];
      const calls = figure('calls');
      if (calls === 0) continue;
      const sums: CallSums = byUnit.get(unit) ?? noCalls();
      byUnit.set(unit, sums);
      if (flags & GROUP_FLAGS.isCut) {
        sums.cutCalls = (sums.cutCalls ?? 0) + calls;
        continue;
      }
      sums.calls += calls;
      sums.queries += figure('queries');
      sums.maxObjects = Math.max(sums.maxObjects, figure('mostObjects'));
      sums.sizes.push([Math.round(figure('objects') / calls), calls]);
      if (!(flags & GROUP_FLAGS.isFirst)) continue;
      sums.firstCalls += calls;
      sums.firstQueries += figure('queries');
    }
    return byUnit;
  }

  private unitAdder(builder: ProfileBuilder, stacks: StackReader) {
    return (number: number, { queries, firstQueries, ...sums }: CallSums): number => {
      const { units } = this;
      if (!units) throw new DamagedCapture(`units has no valid entry ${number}`);
      const int = (name: keyof typeof UNIT) => units.int(number, UNIT[name]);
      const name = stacks.names.text(int('name')) ?? '(unknown)';
      return builder.unit({
        name,
        kind: UNIT_KINDS[int('kind')] ?? 'custom',
        ...sums,
        sizes: joinSizes(sums.sizes),
        ...(this.capture.countsQueries && { queries, firstQueries }),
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
