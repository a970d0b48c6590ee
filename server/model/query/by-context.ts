// Turns cells that were summed by context into cells by unit and phase. An allocation counts for each unit around it.
import { NONE, type Profile } from '../profile/model';
import { PairTable } from '../profile/pair-table';
import { isCutIn, NO_UNIT, PHASES } from '../profile/units';
import type { Key } from '../profile/vocabulary';
import type { Cells } from './aggregate';
import type { Condition } from './filter';
import { requireContexts, unitTest } from './scope';
import { Tally } from './tally';

/** Which whole calls of a unit count: each process's first, the rest, or all. */
export type CallChoice = 'first' | 'later' | 'all';

export interface ContextRequest {
  by: readonly Key[];
  where?: readonly Condition[];
  /** For a row's `work`. By default, all calls. */
  calls?: (unit: number) => CallChoice;
}

export interface ContextCells extends Cells {
  /** By cell: an index into the profile's units, or NONE; and into PHASES, or NONE. */
  unit: Int32Array;
  phase: Int32Array;
  /** The part of each cell that is work in the chosen calls. */
  work: Tally;
}

/** `split` gives a row group's context, and the group that it is in once contexts are set aside. */
export function byContext(
  profile: Profile,
  cells: Cells,
  split: (rowGroup: number) => [context: number, rest: number],
  { by, where = [], calls }: ContextRequest,
): ContextCells {
  const contexts = requireContexts(profile);
  const test = unitTest(profile, where);
  const [places, doings, pairs] = [new PairTable(), new PairTable(), new PairTable()];
  const [from, to, workTo]: [number[], number[], number[]] = [[], [], []];
  cells.rowGroup.forEach((rowGroup, cell) => {
    const [context, rest] = split(rowGroup);
    const { phase, units, firstCalls } = contexts[context]!;
    const place = places.intern(cells.frameGroup[cell]!, rest);
    for (const unit of by.includes('unit') && units.length > 0 ? units : [NONE]) {
      if (by.includes('unit') && !test(profile.units?.[unit]?.name ?? NO_UNIT)) continue;
      const target = pairs.intern(place, doings.intern(unit, by.includes('phase') ? PHASES.indexOf(phase) : NONE));
      const choice = unit === NONE ? 'all' : (calls?.(unit) ?? 'all');
      const isChosen = choice === 'all' || (choice === 'first') === firstCalls.includes(unit);
      const counts = phase === 'work' && isChosen && !isCutIn(contexts[context]!, unit);
      from.push(cell);
      to.push(target);
      workTo.push(counts ? target : NONE);
    }
  });

  const sum = (targets: number[]) => {
    const tally = new Tally(cells.tally.columns, pairs.size);
    tally.add(cells.tally.columns, Int32Array.from(from), Int32Array.from(targets));
    return tally;
  };
  const [[placeOf, doingOf], [frameGroups, rowGroups], [units, phases]] = [
    pairs.columns(),
    places.columns(),
    doings.columns(),
  ];
  return {
    frameGroup: placeOf.map((place) => frameGroups[place]!),
    rowGroup: placeOf.map((place) => rowGroups[place]!),
    unit: doingOf.map((doing) => units[doing]!),
    phase: doingOf.map((doing) => phases[doing]!),
    tally: sum(to),
    work: sum(workTo),
  };
}
