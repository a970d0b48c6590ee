import { createRequire } from 'node:module';
import os from 'node:os';
import { BroadcastChannel, Worker } from 'node:worker_threads';
import { controlFile, readJson, receiptFile, writeJson, type Control } from '../capture';
import { callOf, Interrupts } from './interrupts';
import {
  ANSWER_LIMIT_MS,
  LINK_NAME,
  SAVE_LIMIT_MS,
  SIGNALS,
  SLOT,
  STOPPING,
  WATCHDOG,
  publish,
  type Link,
  type Request,
} from './link';

const POLL_MS = 100;
const CHECKPOINT_MS = 2000;
/** Checkpoints are spaced so that they take no more of the program's time than this. */
const CHECKPOINT_SHARE = 0.03;
/** Samples take memory, so a process that has not grown by this much cannot have taken many. */
const REVIEW_GROWTH_BYTES = 8e6;
const START_LIMIT_MS = 10_000;

type SignalName = (typeof SIGNALS)[number];

interface SignalHandle {
  onsignal(): void;
  start(signal: number): void;
  close(): void;
}

/**
 * A signal listener on the main thread would keep Ctrl-C from ending a busy program. Other threads can listen only
 * through Node's internal Signal handle. Where that is missing, a signal loses what came after the last checkpoint.
 */
function signalHandleClass(): (new () => SignalHandle) | undefined {
  try {
    return createRequire(__filename)('internal/test/binding').internalBinding('signal_wrap').Signal;
  } catch {
    return undefined;
  }
}

/** A thread that makes the others save: now and then, on a command, and when a signal is about to end the process. */
export class Watchdog {
  private readonly Signal = signalHandleClass();
  private readonly handles = new Map<SignalName, SignalHandle>();
  private readonly timer = setInterval(() => this.poll(), POLL_MS);
  private queue: Promise<unknown> = Promise.resolve();
  private isPolling = false;
  private isClosed = false;
  private nextCheckpointMs = performance.now() + CHECKPOINT_MS;
  private reviewedRssBytes = process.memoryUsage.rss();

  constructor(
    private readonly link: Link,
    private control: Control,
  ) {
    process.on('exit', () => publish(link.slots, SLOT.watchdog, WATCHDOG.gone));
    new BroadcastChannel(LINK_NAME).onmessage = (event) => {
      const { request, done } = (event as { data: { request: Request; done: Int32Array } }).data;
      void this.serve(request).finally(() => publish(done, 0, 1));
    };
    for (const signal of SIGNALS) this.watch(signal, true);
    publish(link.slots, SLOT.watchdog, WATCHDOG.running);
  }

  private async serve(request: Request): Promise<unknown> {
    if (request.type === 'signal') return this.watch(request.signal, request.watch);
    if (request.type === 'endWorkers') return this.inTurn(() => this.interrupt(callOf('endWith', request.threadId)));
    return this.inTurn(async () => {
      await this.interrupt(callOf('endWith', 0));
      this.close();
    });
  }

  private inTurn(task: () => Promise<unknown>): Promise<unknown> {
    return (this.queue = this.queue.then(() => this.isClosed || task()).catch(() => {}));
  }

  /** Runs a call in the workers, and in the main thread too if asked. */
  private async interrupt(call: string, main = false): Promise<void> {
    const workers = Atomics.load(this.link.slots, SLOT.liveWorkers) > 0;
    if (!main && !workers) return;
    const interrupts = new Interrupts();
    await interrupts.run(call, { main, workers }).finally(() => interrupts.close());
  }

  private poll(): void {
    if (this.isPolling) return;
    this.isPolling = true;
    void this.inTurn(() => this.look()).then(() => (this.isPolling = false));
  }

  private async look(): Promise<void> {
    const { folder, processKey } = this.link;
    const control = readJson<Control>(controlFile(folder));
    const startMs = performance.now();
    if (!control) {
      // The run is over and this process lives on, as a daemon does.
      await this.interrupt(callOf('obey', { ...this.control, paused: true, resets: this.control.resets + 1 }), true);
      return this.close();
    }
    if (control.serial > this.control.serial) {
      await this.interrupt(callOf('obey', (this.control = control)), true);
      writeJson(receiptFile(folder, processKey), control.serial);
    } else if (startMs >= this.nextCheckpointMs) await this.interrupt(callOf('checkpoint'), true);
    else return this.reviewOpenings();
    const endMs = performance.now();
    const costMs = Math.min(endMs - startMs, ANSWER_LIMIT_MS);
    this.nextCheckpointMs = endMs + Math.max(CHECKPOINT_MS, costMs / CHECKPOINT_SHARE);
  }

  /** Moves a thread that allocates fast off the costly opening interval, without waiting for the next checkpoint. */
  private async reviewOpenings(): Promise<void> {
    if (Atomics.load(this.link.slots, SLOT.openingThreads) === 0) return;
    const rssBytes = process.memoryUsage.rss();
    this.reviewedRssBytes = Math.min(this.reviewedRssBytes, rssBytes);
    if (rssBytes < this.reviewedRssBytes + REVIEW_GROWTH_BYTES) return;
    this.reviewedRssBytes = rssBytes;
    await this.interrupt(callOf('reviewOpening'), true);
  }

  /** A signal is watched only while the program has no listener for it, so one that arrives here is fatal. */
  private watch(signal: SignalName, wanted: boolean): void {
    if (!wanted) {
      this.handles.get(signal)?.close();
      this.handles.delete(signal);
    } else if (this.Signal && !this.isClosed && !this.handles.has(signal)) {
      const handle = new this.Signal();
      handle.onsignal = () => void this.inTurn(() => this.saveAll()).then(() => this.die(signal));
      handle.start(os.constants.signals[signal]);
      this.handles.set(signal, handle);
    }
  }

  /** The main thread saves last, because the workers are reached through it, and it stays stopped after saving. */
  private async saveAll(): Promise<void> {
    await this.interrupt(callOf('endWith', 0));
    const interrupts = new Interrupts();
    void interrupts.inMainThread(callOf('stop'));
    Atomics.wait(this.link.slots, SLOT.stopping, STOPPING.no, ANSWER_LIMIT_MS);
    Atomics.wait(this.link.slots, SLOT.stopping, STOPPING.saving, SAVE_LIMIT_MS);
    interrupts.close();
  }

  private die(signal: SignalName): void {
    this.close();
    process.kill(process.pid, signal);
    // This line is reached only if the program has just added a listener, which now gets the signal.
    publish(this.link.slots, SLOT.stopping, STOPPING.no);
  }

  private close(): void {
    this.isClosed = true;
    clearInterval(this.timer);
    for (const signal of SIGNALS) this.watch(signal, false);
    publish(this.link.slots, SLOT.watchdog, WATCHDOG.gone);
  }
}

/** Starts the watchdog from this same file, and waits until it runs. */
export function startWatchdog(link: Link, control: Control): void {
  // With no environment it loads none of the program's preloads; its output stays out of the program's.
  const options = { env: {}, execArgv: ['--expose-internals'], stdout: true, stderr: true };
  // The ticks that a new worker queues would announce it to the program, and show in its first stack traces.
  const { nextTick } = process;
  process.nextTick = () => {};
  try {
    const worker = new Worker(__filename, { ...options, workerData: { heaplineWatchdog: { link, control } } });
    worker.on('error', () => publish(link.slots, SLOT.watchdog, WATCHDOG.gone)).unref();
    // A stream that has had any output keeps the process alive.
    worker.stdout.destroy();
    worker.stderr.destroy();
  } finally {
    process.nextTick = nextTick;
  }
  Atomics.wait(link.slots, SLOT.watchdog, WATCHDOG.starting, START_LIMIT_MS);
}
