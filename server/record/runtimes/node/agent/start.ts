import { isatty } from 'node:tty';
import { getEnvironmentData, isMainThread, parentPort, setEnvironmentData, threadId } from 'node:worker_threads';
import { controlFile, FOLDER_VARIABLE, readJson, type Control } from '../capture';
import { watchEndings } from './endings';
import {
  AGENT_SYMBOL,
  LINK_NAME,
  publish,
  SAVE_LIMIT_MS,
  sharedSlots,
  SLOT,
  STOPPING,
  type Agent,
  type Link,
} from './link';
import { OwnInspector } from './own-inspector';
import { pinScripts } from './script-pins';
import { ThreadRecorder } from './thread-recorder';
import { startWatchdog } from './watchdog';

function linkOfThisThread(): Link | undefined {
  const folder = process.env[FOLDER_VARIABLE];
  if (isMainThread) {
    const slots = sharedSlots(Object.keys(SLOT).length);
    return folder ? { folder, processKey: `${Date.now()}-${process.pid}`, slots, lineage: [0] } : undefined;
  }
  // A thread with no parent port is Node's own, for module hooks.
  const inherited = parentPort ? (getEnvironmentData(LINK_NAME) as Link | undefined) : undefined;
  return inherited && { ...inherited, lineage: [...inherited.lineage, threadId] };
}

function orError<T>(make: () => T): T | Error {
  try {
    return make();
  } catch (error) {
    // The inspector throws a string.
    return error instanceof Error ? error : new Error(String(error));
  }
}

function hasFlag(pattern: RegExp): boolean {
  return [...process.execArgv, ...(process.env.NODE_OPTIONS ?? '').split(/\s+/)].some((flag) => pattern.test(flag));
}

/** Node gives no inspector to a process that only starts the tests or restarts the program. Its children have one. */
const isSupervisor = () => hasFlag(/^--(test|watch([-_]path(=.*)?)?)$/);

function openInspector(): OwnInspector {
  if (hasFlag(/^--heap[-_]prof$/)) throw new Error('There is only one, and --heap-prof has it. Run without that flag.');
  return new OwnInspector();
}

function agentFor({ slots, lineage }: Link, recorder: ThreadRecorder, end: () => void): Agent {
  return {
    checkpoint: () => recorder.checkpoint(),
    reviewOpening: () => void (recorder.isOpening && recorder.checkpoint()),
    obey: (control) => recorder.obey(control),
    endWith: (id) => void (lineage.includes(id) && end()),
    stop() {
      publish(slots, SLOT.stopping, STOPPING.saving);
      end();
      // As Node's own handler of these signals does.
      if (isatty(0) && process.stdin.isRaw) process.stdin.setRawMode(false);
      publish(slots, SLOT.stopping, STOPPING.saved);
      Atomics.wait(slots, SLOT.stopping, STOPPING.saved, SAVE_LIMIT_MS);
    },
  };
}

/** Starts recording this thread, if it belongs to a run that is still going. */
export function startAgent(): void {
  const link = linkOfThisThread();
  const control = link && readJson<Control>(controlFile(link.folder));
  if (!link || !control || Symbol.for(AGENT_SYMBOL) in process) return;
  setEnvironmentData(LINK_NAME, link);

  const inspector = orError(openInspector);
  if (inspector instanceof Error && isSupervisor()) return;
  // Where the main thread has no inspector, a thread that connects to it aborts the process.
  if (isMainThread && !(inspector instanceof Error)) orError(() => startWatchdog(link, control));
  if (!(inspector instanceof Error)) pinScripts(inspector);
  const recorder = new ThreadRecorder(link, inspector, control);

  let isLiveWorker = !isMainThread;
  if (isLiveWorker) Atomics.add(link.slots, SLOT.liveWorkers, 1);
  const end = () => {
    recorder.end();
    if (isLiveWorker) Atomics.sub(link.slots, SLOT.liveWorkers, 1);
    isLiveWorker = false;
  };
  Object.defineProperty(process, Symbol.for(AGENT_SYMBOL), { value: agentFor(link, recorder, end) });
  watchEndings(link, end);
  process.on('worker', (worker) => {
    const { threadId: id, constructor } = worker;
    if (constructor.name !== 'InternalWorker') worker.once('online', () => recorder.workers.push(id));
  });
}
