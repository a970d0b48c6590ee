import type { Side, Sides } from './like-for-like';
import type { Direction } from './noise';

export type Measure = 'allocated' | 'queries' | 'peak' | 'retained' | 'loading' | 'resident';

/** The figures of a call that are counted, and so have a mean. */
export type CountedField = 'bytes' | 'objects' | 'retainedBytes' | 'queries';

/** One figure in two runs: of a call, or of the whole run. */
export interface Movement extends Sides<number> {
  measure: Measure;
  field: CountedField | 'peakBytes' | 'residentBytes' | 'peakResidentBytes';
  direction: Direction;
  /** The run whose figure is only an upper bound, since it held too little to be surveyed. */
  atMost?: Side;
}
