import { columnOf, type Field } from '../profile/fields';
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

/** Sums rows by group. Of the groups with any figure, only the `most` largest are sorted and made into objects. */
export function rankGroups(
  { figures }: RowTable,
  grouping: Grouping,
  sort: Field,
  most = Infinity,
): Ranking<RankedGroup> {
  const { slots, firsts } = slotsOf(grouping);
  const tally = new Tally(figures, firsts.length);
  tally.add(figures, grouping.rows, slots);
  const [columns, sizeOf] = [Object.values(tally.columns), columnOf(tally.columns, sort)];
  const filled = firsts.map((_, slot) => slot).filter((slot) => columns.some((column) => column[slot]! > 0));
  const least = most < filled.length ? Float64Array.from(filled.map(sizeOf)).sort().at(-most)! : -Infinity;
  const top = filled
    .filter((slot) => sizeOf(slot) >= least)
    .sort((a, b) => sizeOf(b) - sizeOf(a))
    .slice(0, most);
  return { top: top.map((slot) => ({ first: firsts[slot]!, figures: tally.figuresAt(slot) })), count: filled.length };
}
