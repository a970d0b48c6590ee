// Reads the units of a capture of version 2. The gem keeps its captures on disk, so they outlive the release that wrote
// them.
import type { ProfileBuilder } from '../../../../model/profile/builder';
import { eventsOfLabel } from '../../../../model/profile/event-labels';
import type { EventCount } from '../../../../model/profile/events';
import { NONE } from '../../../../model/profile/model';
import { UNIT_KINDS, type Unit } from '../../../../model/profile/units';
import type { FrameReader } from './frame-reader';
import { HL_NONE } from './layout';
import type { StackReader } from './stack-reader';
import { DamagedCapture, optionalTable, type Table } from './table';
import type { RowPlaces, UnitStacks } from './units-reader';

// Offsets in 32-bit words. A path is a unit together with the units around it; version 2 stores them in the file
// `nests`.
const UNIT = {
  kind: 0,
  name: 1,
  path: 2,
  line: 3,
  countsQueries: 5,
  calls: 8,
  firstCalls: 10,
  queries: 12,
  firstQueries: 14,
  maxObjects: 16,
  words: 18,
};
const PATH = { parent: 0, unit: 1, isFirst: 2, words: 4 };
const SIZE = { unit: 0, calls: 2, objects: 4, words: 6 };
const EVENT = { stack: 0, path: 1, label: 2, origin: 3, count: 4, amount: 6, calls: 8, most: 10, words: 12 };

/** One capture's units, contexts and events. */
export class Version2UnitsReader {
  private readonly events: Table | undefined;
  private readonly paths: Table | undefined;
  private readonly sizes: Table | undefined;
  private readonly units: Table | undefined;

  constructor(dir: string) {
    this.events = optionalTable(dir, 'events', EVENT.words);
    this.paths = optionalTable(dir, 'nests', PATH.words);
    this.sizes = optionalTable(dir, 'unit-sizes', SIZE.words);
    this.units = optionalTable(dir, 'units', UNIT.words);
  }

  /** Returns the profile's context for each of the capture's. */
  addUnits(builder: ProfileBuilder, frames: FrameReader): RowPlaces['contextOf'] {
    const { paths } = this;
    const unitOf = this.addCalledUnits(builder, frames);
    const known: number[] = [];
    return (context: number): number => {
      if (known[context] !== undefined) return known[context];
      if (context >>> 1 >= (paths?.count || 1)) throw new DamagedCapture(`rows have no valid context ${context}`);
      const [units, firstCalls]: [number[], number[]] = [[], []];
      for (let path = context >>> 1; paths && path !== 0; path = paths.earlier(path, PATH.parent)) {
        // A request that still waits for its name is in no unit yet.
        if (paths.int(path, PATH.unit) === HL_NONE) continue;
        units.unshift(unitOf(paths.int(path, PATH.unit)));
        if (paths.int(path, PATH.isFirst)) firstCalls.unshift(units[0]!);
      }
      return (known[context] = builder.context({ phase: context & 1 ? 'loading' : 'work', units, firstCalls }));
    };
  }

  stacksIn(stacks: StackReader): UnitStacks {
    return {
      stackIn: (_, stack) => stack,
      hasOrigins: false,
      events: (contextOf) => this.listEvents(stacks, contextOf),
    };
  }

  private listEvents(stacks: StackReader, contextOf: RowPlaces['contextOf']): EventCount[] {
    const { events } = this;
    const listed: EventCount[] = [];
    for (let event = 0; events && event < events.count; event++) {
      const figure = (name: keyof typeof EVENT) => events.uint64(event, EVENT[name]);
      if (figure('count') === 0) continue;
      const made = events.int(event, EVENT.origin);
      const origin = made === HL_NONE ? NONE : stacks.stack(made);
      const counts = {
        stack: stacks.stack(events.int(event, EVENT.stack)),
        origin: origin === NONE ? undefined : origin,
        context: contextOf(events.int(event, EVENT.path) << 1),
        count: figure('count'),
        amount: figure('amount'),
        calls: figure('calls'),
        most: figure('most'),
      };
      const label = stacks.frames.names.text(events.int(event, EVENT.label)) ?? '';
      for (const found of eventsOfLabel(label)) listed.push({ event: found, ...counts });
    }
    return listed;
  }

  /**
   * Adds the units that have calls, and returns a function that gives a unit's index in the profile. A unit with no
   * call since the last reset is added only when that function is asked for it.
   */
  private addCalledUnits(builder: ProfileBuilder, frames: FrameReader): (number: number) => number {
    const { units, sizes } = this;
    const sizesOf = new Map<number, Unit['sizes']>();
    for (let size = 0; sizes && size < sizes.count; size++) {
      const [unit, calls] = [sizes.int(size, SIZE.unit), sizes.uint64(size, SIZE.calls)];
      if (calls === 0) continue;
      if (!sizesOf.has(unit)) sizesOf.set(unit, []);
      sizesOf.get(unit)!.push([Math.round(sizes.uint64(size, SIZE.objects) / calls), calls]);
    }

    const indexes: number[] = [];
    const add = (number: number): number => {
      const int = (name: keyof typeof UNIT) => units!.int(number, UNIT[name]);
      const figure = (name: keyof typeof UNIT) => units!.uint64(number, UNIT[name]);
      const name = frames.names.text(int('name')) ?? '(unknown)';
      return builder.unit({
        name,
        kind: UNIT_KINDS[int('kind')] ?? 'custom',
        calls: figure('calls'),
        firstCalls: figure('firstCalls'),
        ...(int('countsQueries') !== 0 && { queries: figure('queries'), firstQueries: figure('firstQueries') }),
        maxObjects: figure('maxObjects'),
        sizes: sizesOf.get(number) ?? [],
        frame: int('line') > 0 ? frames.definition(int('path'), int('line'), name) : undefined,
      });
    };
    for (let number = 0; units && number < units.count; number++) {
      if (units.uint64(number, UNIT.calls) > 0) indexes[number] = add(number);
    }
    return (number) => (indexes[number] ??= add(number));
  }
}
