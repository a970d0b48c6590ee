import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { ScriptFacts } from '../../../formats/v8/locator';
import type { SampledMetric } from '../../../formats/v8/sample-profile';
import type { SampleTable } from '../../../formats/v8/sample-tree';
import type { ProcessInfo } from '../../../model/profile/model';

/** Tells a recorded process its capture folder. */
export const FOLDER_VARIABLE = 'HEAPLINE_NODE_CAPTURE';

/** What the processes should be doing. It holds the whole state, so a process that reads it late misses no command. */
export interface Control {
  /** Goes up with each command. A process writes the last one that it obeyed to its receipt file. */
  serial: number;
  metric: SampledMetric;
  /** The user's choice, in place of the usual sampling intervals. */
  intervalBytes?: number;
  paused: boolean;
  /** Figures from before the latest reset do not count. */
  resets: number;
  /** How often a full GC was asked for. */
  collections: number;
}

/** All that one thread has recorded. It replaces the file at each save. */
export interface ThreadCapture {
  /** When the process started, then its pid, which alone may be used twice in a long run. */
  processKey: string;
  process: ProcessInfo;
  /** 0 for the main thread. */
  threadId: number;
  /** The worker threads that this one started. */
  workers: number[];
  resets: number;
  /** Saved as the thread ended, so nothing is missing. */
  ended: boolean;
  /** Why this thread records nothing. */
  failure?: string;
  samples: SampleTable;
  /** The longest sampling interval behind the samples. */
  intervalBytes: number;
  scripts: ScriptFacts;
}

export const startedMsOf = ({ processKey }: ThreadCapture) => parseInt(processKey, 10);

export const THREAD_ENDING = '.thread.json';

export const controlFile = (folder: string) => path.join(folder, 'control.json');
export const receiptFile = (folder: string, processKey: string) => path.join(folder, `${processKey}.receipt.json`);
export const threadFile = (folder: string, processKey: string, threadId: number) =>
  path.join(folder, `${processKey}.${threadId}${THREAD_ENDING}`);

/** Undefined if the file is not there. */
export function readJson<T>(file: string): T | undefined {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/** A reader sees the old content or the new, even if the writer is killed. */
export function writeJson(file: string, value: unknown): void {
  const temporary = `${file}.${process.pid}.tmp`;
  writeFileSync(temporary, JSON.stringify(value));
  renameSync(temporary, file);
}
