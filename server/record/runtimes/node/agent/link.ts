import { BroadcastChannel } from 'node:worker_threads';
import type { Control } from '../capture';

/** The key of the Link in the threads' environment data, and the name of the watchdog's channel. */
export const LINK_NAME = 'heapline';
/** The key of `process` that holds a thread's Agent, which the watchdog calls through the inspector. */
export const AGENT_SYMBOL = 'heapline.agent';

/** The signals by which people stop a program. */
export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A thread that does not answer in this time is blocked in a system call. */
export const ANSWER_LIMIT_MS = 2000;
/** A save runs a full GC, which takes seconds on a large heap. */
export const SAVE_LIMIT_MS = 30_000;

export const SLOT = { watchdog: 0, liveWorkers: 1, stopping: 2, openingThreads: 3 } as const;
export const WATCHDOG = { starting: 0, running: 1, gone: 2 } as const;
export const STOPPING = { no: 0, saving: 1, saved: 2 } as const;

/** What the threads of one process share. */
export interface Link {
  folder: string;
  processKey: string;
  /** Shared memory, by SLOT. */
  slots: Int32Array;
  /** The ids of this thread and of those that it was started from. */
  lineage: number[];
}

/** What the watchdog can make a thread do. */
export interface Agent {
  checkpoint(): void;
  /**
   * Takes a checkpoint if the thread still samples at the short opening interval, and lengthens that once it has
   * allocated enough.
   */
  reviewOpening(): void;
  obey(control: Control): void;
  /** Saves for the last time, if this thread ends when the given one does. */
  endWith(threadId: number): void;
  /** Saves for the last time and waits to be killed. */
  stop(): void;
}

/** What a thread can ask of the watchdog. */
export type Request =
  | { type: 'signal'; signal: (typeof SIGNALS)[number]; watch: boolean }
  | { type: 'endWorkers'; threadId: number }
  | { type: 'close' };

export const sharedSlots = (count: number) => new Int32Array(new SharedArrayBuffer(count * 4));

export function publish(slots: Int32Array, slot: number, value: number): void {
  Atomics.store(slots, slot, value);
  Atomics.notify(slots, slot);
}

let channel: BroadcastChannel | undefined;

/** Blocks until it is done. V8 still serves the inspector meanwhile, so the watchdog can reach this thread. */
export function askWatchdog({ slots }: Link, request: Request): void {
  if (Atomics.load(slots, SLOT.watchdog) !== WATCHDOG.running) return;
  channel ??= new BroadcastChannel(LINK_NAME).unref();
  const done = sharedSlots(1);
  channel.postMessage({ request, done });
  Atomics.wait(done, 0, 0, SAVE_LIMIT_MS);
}
