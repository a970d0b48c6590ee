import { RequestType, RequestType0 } from 'vscode-languageserver-protocol';
import type { SourcePosition } from './tree';

export type FindingKind = 'peak' | 'kept' | 'native' | 'fragmentation' | 'copy-on-write' | 'loading';

/** A change to a launch that tests a remedy, or that tells more. */
export interface Rerun {
  option?: 'malloc' | 'heap';
  env?: Record<string, string>;
}

export interface FindingView {
  kind: FindingKind;
  /** Both have code between backticks. */
  text: string;
  remedy: string;
  /** Such as `app/jobs/export_job.rb:8`. The position is absent if the file is not on this machine. */
  place?: { label: string; position?: SourcePosition };
  rerun?: Rerun & { title: string };
}

/** One process over time, without the tracker's share. */
export interface ProcessChart {
  label: string;
  summary: string;
  seconds: number[];
  /** From the bottom of the stack. `bytes` has one value for each of `seconds`. */
  parts: { id: string; label: string; meaning: string; bytes: number[] }[];
  /** Absent where the system does not tell private pages from shared ones. */
  privateBytes?: number[];
}

/** Every string is plain text. */
export interface MemoryView {
  profileId: number;
  findings: FindingView[];
  /** What stands in their place where there are none. */
  noFindings: string;
  /** The largest processes. */
  charts: ProcessChart[];
  worstCalls: { headings: string[]; rows: string[][] };
  notes: string[];
}

/** Null where the profile has no account of memory. Ask after each `heapline/stateChanged`. */
export const MemoryRequest = new RequestType0<MemoryView | null, void>('heapline/memory');

/** What a rerun with `env` did to resident memory, in a sentence. That run is on show, and `before` is the other's path. */
export const SettingOutcomeRequest = new RequestType<{ before: string; env: Record<string, string> }, string, void>(
  'heapline/settingOutcome',
);

/** What the extension posts to its page. `outcome` is that of the latest rerun. */
export interface ShownMemory {
  view: MemoryView | null;
  canRerun: boolean;
  outcome?: string;
}

/** What the page posts back: a click on the place or the button of a finding. */
export type MemoryWish = { type: 'source' | 'rerun'; finding: number };
