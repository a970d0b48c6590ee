import type { FindingKind, Rerun } from '../../protocol/memory';
import type { Trend } from './growth';

/** What the data of a peak was, where its call path tells. */
export type PeakCause = 'records' | 'query-cache' | 'read-whole' | 'built-whole';

/** One reason why a process is large. All text is plain, with code between backticks. */
export interface MemoryFinding {
  kind: FindingKind;
  bytes: number;
  /** Whole sentences that say what was found. */
  text: string;
  remedy: string;
  /** The frame of the line that has the most of it, and that line's part. */
  line?: { frame: number; bytes: number };
  unit?: string;
  cause?: PeakCause;
  trend?: Trend;
  /** For `kept`: what a warm call of the unit leaves alive, where that adds up call after call. */
  bytesPerCall?: number;
  holder?: string;
  gem?: string;
  rerun?: Rerun;
}
