import os from 'node:os';
import { isMainThread, threadId, Worker } from 'node:worker_threads';
import { askWatchdog, SIGNALS, SLOT, type Link } from './link';

/** Parts of `process` that Node's own `exit` and `kill` call, and that libraries such as signal-exit wrap too. */
interface ProcessInternals {
  reallyExit(code?: number): never;
  _kill(pid: number, signal: number): number;
  /** From Node 22.15. */
  execve?: (...args: unknown[]) => never;
}

const FATAL_SIGNALS = [...SIGNALS, 'SIGKILL', 'SIGQUIT', 'SIGABRT', 'SIGALRM', 'SIGUSR2'] as const;

const internals = process as unknown as ProcessInternals;
const emitter: NodeJS.EventEmitter = process;

/** The save comes after the program's own exit listeners, so that their allocations count too. */
function atExit(end: () => void): void {
  process.on('exit', end);
  emitter.on('newListener', (event, listener) => {
    if (event === 'exit' && listener !== end) queueMicrotask(() => process.off('exit', end).on('exit', end));
  });
  const { reallyExit } = internals;
  internals.reallyExit = (code) => {
    end();
    return reallyExit.call(process, code);
  };
}

/** A process that signals itself is dead before `kill` returns, which leaves no time for the watchdog. */
function beforeSuicide(end: () => void): void {
  const { _kill } = internals;
  internals._kill = (pid, signal) => {
    const name = FATAL_SIGNALS.find((fatal) => os.constants.signals[fatal] === signal);
    if ((pid === process.pid || pid === 0) && name && process.listenerCount(name) === 0) end();
    return _kill.call(process, pid, signal);
  };
}

/** The process becomes another program, and runs no exit listener. */
function beforeExec(end: () => void): void {
  const { execve } = internals;
  if (!execve) return;
  internals.execve = (...args) => {
    end();
    return execve.apply(process, args);
  };
}

function leaveHandledSignalsAlone(link: Link): void {
  const update = (watch: boolean) => (event: string) => {
    const signal = SIGNALS.find((name) => name === event);
    if (signal && process.listenerCount(signal) === 0) askWatchdog(link, { type: 'signal', signal, watch });
  };
  emitter.on('newListener', update(false)).on('removeListener', update(true));
  for (const signal of SIGNALS) {
    if (process.listenerCount(signal) > 0) askWatchdog(link, { type: 'signal', signal, watch: false });
  }
}

/** A worker that is terminated, or whose parent ends, runs no exit listeners. */
function endWorkersOf(link: Link, parentId: number): void {
  if (Atomics.load(link.slots, SLOT.liveWorkers) > 0) askWatchdog(link, { type: 'endWorkers', threadId: parentId });
}

/** Calls `save` on each way in which this thread can end and still run code, and has its workers save too. */
export function watchEndings(link: Link, save: () => void): void {
  const end = () => {
    save();
    if (isMainThread) askWatchdog(link, { type: 'close' });
    else endWorkersOf(link, threadId);
  };
  atExit(end);
  if (isMainThread) {
    beforeSuicide(end);
    beforeExec(end);
    leaveHandledSignalsAlone(link);
  }

  const { terminate } = Worker.prototype;
  Worker.prototype.terminate = function (...args) {
    if (this.threadId > 0) endWorkersOf(link, this.threadId);
    return terminate.apply(this, args);
  };
}
