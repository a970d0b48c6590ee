// Turns cells that were summed by context into cells by unit, phase, format and field. An allocation counts for each unit
// around it.
import { countsOf, traitsIn } from '../profile/call-groups';
import { NONE, type Profile } from '../profile/model';
import { PairTable } from '../profile/pair-table';
import { isCutIn, NO_UNIT, type Phase, type Unit } from '../profile/units';
import type { Key } from '../profile/vocabulary';
import type { Cells } from './aggregate';
import type { Condition } from './filter';
import { formatIn, requireContexts, traitTest, unitTest } from './scope';
import { Tally } from './tally';

export interface ContextRequest {
  by: readonly Key[];
  where?: readonly Condition[];
}

/** What the program was doing, as far as the keys ask. */
export interface Doing {
  /** Under the key `unit`: an index into the profile's units, or NONE outside any. */
  unit?: number;
  phase?: Phase;
  /** Under the key `format`. Absent outside a request, and for a response without one. */
  format?: string;
  /** Under the key `field`. Absent outside any GraphQL field. */
  field?: string;
  /** Where only some formats of the unit count: the unit with those calls alone. */
  counts?: Unit;
}

export interface ContextCells extends Cells {
  doings: Doing[];
  /** The parts of each cell that are work: in the calls that count per call, and in the warm and cold ones that succeeded. */
  parts: Record<'work' | 'warm' | 'cold', Tally>;
}

function narrowedToFormats(unit: Unit | undefined, passes: (format?: string) => boolean): Unit | undefined {
  if (unit?.kind !== 'request' || !unit.groups) return undefined;
  const groups = unit.groups.filter(({ traits }) => passes(traits.format));
  const shown = unit.shown && { ...unit.shown, typical: unit.shown.typical.filter((it) => groups.includes(it)) };
  return { ...unit, ...countsOf(shown?.typical ?? groups), groups, shown };
}

/** `split` gives a row group's context, and the group that it is in once contexts are set aside. */
export function byContext(
  profile: Profile,
  cells: Cells,
  split: (rowGroup: number) => [context: number, rest: number],
  { by, where = [] }: ContextRequest,
): ContextCells {
  const contexts = requireContexts(profile);
  const [test, passesFormat] = [unitTest(profile, where), traitTest(where, 'format')];
  const [byUnit, byFormat] = [by.includes('unit'), by.includes('format')];
  const doings: Doing[] = [];
  const doingIndexes = new Map<string, number>();

  const targetsOfContexts = contexts.map((context) =>
    (byUnit && context.units.length > 0 ? context.units : [NONE]).flatMap((index) => {
      const unit = profile.units?.[index];
      if (byUnit && !test(unit?.name ?? NO_UNIT)) return [];
      const isOfRequest = !byUnit || unit?.kind === 'request';
      const format = byFormat && isOfRequest ? formatIn(context) : undefined;
      const phase = by.includes('phase') ? context.phase : undefined;
      const field = by.includes('field') ? context.field : undefined;
      const key = `${index} ${phase} ${format} ${field}`;
      if (!doingIndexes.has(key)) {
        const passes = byFormat ? (other?: string) => other === format : passesFormat;
        doingIndexes.set(key, doings.length);
        doings.push({ unit: index, phase, format, field, counts: passes && narrowedToFormats(unit, passes) });
      }
      const { outcome, isCold = false } = unit ? traitsIn(context, index) : {};
      const isWork = context.phase === 'work';
      const [warm, cold] = [!isCold, isCold].map((fits) => fits && isWork && !outcome);
      return [{ doing: doingIndexes.get(key)!, work: isWork && !(unit && isCutIn(context, index)), warm, cold }];
    }),
  );

  const [places, pairs] = [new PairTable(), new PairTable()];
  const from: number[] = [];
  const to: Record<'all' | keyof ContextCells['parts'], number[]> = { all: [], work: [], warm: [], cold: [] };
  cells.rowGroup.forEach((rowGroup, cell) => {
    const [context, rest] = split(rowGroup);
    const place = places.intern(cells.frameGroup[cell]!, rest);
    for (const { doing, work, warm, cold } of targetsOfContexts[context]!) {
      const target = pairs.intern(place, doing);
      from.push(cell);
      to.all.push(target);
      to.work.push(work ? target : NONE);
      to.warm.push(warm ? target : NONE);
      to.cold.push(cold ? target : NONE);
    }
  });

  const sources = Int32Array.from(from);
  const sum = (targets: number[]) => {
    const tally = new Tally(cells.tally.columns, pairs.size);
    tally.add(cells.tally.columns, sources, Int32Array.from(targets));
    return tally;
  };
  const [[placeOf, doingOf], [frameGroups, rowGroups]] = [pairs.columns(), places.columns()];
  return {
    frameGroup: placeOf.map((place) => frameGroups[place]!),
    rowGroup: placeOf.map((place) => rowGroups[place]!),
    doings: Array.from(doingOf, (doing) => doings[doing]!),
    tally: sum(to.all),
    parts: { work: sum(to.work), warm: sum(to.warm), cold: sum(to.cold) },
  };
}
