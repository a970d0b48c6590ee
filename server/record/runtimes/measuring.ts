import type { RowTable } from '../../model/profile/model';

/** What a runtime knows of its last `measure` or `collect` that belongs in no profile. */
export interface Measuring {
  /** The bytes of a row's objects that were alive, less the unused capacity of their buffers, where that is known. */
  filledBytesOf?: (row: number) => number;
  /** The longest that it held a process up, apart from any GC. */
  pauseMs: number;
}

/** By the rows that each belongs to, so that no copy of a profile with other rows can be paired with it. */
export const measurings = new WeakMap<RowTable, Measuring>();
