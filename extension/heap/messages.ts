import type { CensusPage, HeapPage, RetentionPage } from '../../server/protocol/heap';

/** From the extension to the page. */
export interface Shown {
  page: HeapPage | RetentionPage | CensusPage;
  /** The program still runs, so a new snapshot can be taken. */
  live: boolean;
}

/** From the page to the extension. */
export type Wish = { type: 'snapshot' | 'census' | 'holders' | 'source' | 'allRows' } | { type: 'class'; name: string };
