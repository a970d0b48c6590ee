import type { RunInfo } from '../../../model/profile/model';

/** What holds for every run of the tracker. */
export const RUBY_RUN = {
  runtime: 'ruby',
  producer: 'heapline',
  precision: 'exact',
  granularity: 'line',
} satisfies Partial<RunInfo>;
