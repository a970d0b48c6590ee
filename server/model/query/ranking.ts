import { gather } from '../profile/columns';
import { columnOf, sourcesOf, type Field } from '../profile/fields';
import type { Figures } from '../profile/metrics';
import { NONE, type RowTable } from '../profile/model';
import { Tally } from './tally';

/** The largest few of so many. */
export interface Ranking<T> {
  top: T[];
  count: number;
}

export interface Grouping {
  rows: Int32Array;
  /** For each of `rows`: from 0, and below `groupCount`. */
  groups: Int32Array;
  groupCount: number;
}

export interface RankedGroup {
  /** Where in `rows` it first occurs. */
  first: number;
  figures: Figures;
}

/** Numbers the groups that occur, in order of first sight. */
function slotsOf({ groups, groupCount }: Grouping): { slots: Int32Array; firsts: number[] } {
  const slotOfGroup = new Int32Array(groupCount).fill(NONE);
  const [slots, firsts] = [new Int32Array(groups.length), [] as number[]];
  for (let at = 0; at < groups.length; at++) {
    if (slotOfGroup[groups[at]!] === NONE) slotOfGroup[groups[at]!] = firsts.push(at) - 1;
    slots[at] = slotOfGroup[groups[at]!]!;
  }
  return { slots, firsts };
}

/** By slot, from only the columns that the field needs. */
function sizesOf(figures: RowTable['figures'], rows: Int32Array, slots: Int32Array, count: number, sort: Field) {
  const needed = Object.fromEntries(sourcesOf(sort).map((metric) => [metric!, figures[metric!]]));
  const tally = new Tally(needed, count);
  tally.add(figures, rows, slots);
  const [sizeOf, sizes] = [columnOf(tally.columns, sort), new Float64Array(count)];
  for (let slot = 0; slot < count; slot++) sizes[slot] = sizeOf(slot);
  return sizes;
}

/** The slots that may be among the `most` largest, or may be empty; and each slot's place among those, or NONE. */
function candidatesOf(sizes: Float64Array, most: number): { candidates: number[]; places: Int32Array } {
  const least = most < sizes.length ? sizes.toSorted().at(-most)! : 0;
  const [candidates, places] = [[] as number[], new Int32Array(sizes.length)];
  for (let slot = 0; slot < sizes.length; slot++) {
    places[slot] = sizes[slot]! >= least || sizes[slot] === 0 ? candidates.push(slot) - 1 : NONE;
  }
  return { candidates, places };
}

/** Sums rows by group. Of the groups with any figure, only the `most` largest get all their figures. */
export function rankGroups(
  { figures }: RowTable,
  grouping: Grouping,
  sort: Field,
  most = Infinity,
): Ranking<RankedGroup> {
  const { slots, firsts } = slotsOf(grouping);
  const sizes = sizesOf(figures, grouping.rows, slots, firsts.length, sort);
  const { candidates, places } = candidatesOf(sizes, most);
  const tally = new Tally(figures, candidates.length);
  tally.add(figures, grouping.rows, gather(places, slots));
  const columns = Object.values(tally.columns);
  const filled = candidates.filter((_, place) => columns.some((column) => column[place]! > 0));
  const count = firsts.length - (candidates.length - filled.length);
  const top = filled.sort((a, b) => sizes[b]! - sizes[a]!).slice(0, most);
  return { top: top.map((slot) => ({ first: firsts[slot]!, figures: tally.figuresAt(places[slot]!) })), count };
}
