// Records a command that takes over this process's terminal, signals and descriptors.
// Its start counts towards the cost of every profile, so it imports nothing else of the session.
import path from 'node:path';
import { checkExecutable, StartError, type Environment } from '../base/executable';
import type { Profile } from '../model/profile/model';
import { FatalFault } from '../record/launch/fatal-fault';
import { runInForeground } from '../record/launch/foreground';
import { INHERITED_STDIO } from '../record/launch/inherited-descriptors';
import { saveProfile } from '../record/launch/output-file';
import { ProcessTree } from '../record/launch/process-tree';
import { checkPlatform, RecordedRun } from '../record/launch/recorded-run';
import type { RecordingOptions, Runtime } from '../record/runtimes/runtime';

export { RUNTIME_IDS } from '../record/launch/choose-runtime';

/** Paths are relative to the current folder. */
export interface ForegroundOptions extends RecordingOptions {
  output: string;
  root?: string;
  runtime?: Runtime['id'];
  captureDir?: string;
  /** Added to this process's own. */
  env?: Environment;
  /** The program's stdout goes to stderr. */
  keepsStdoutFree?: boolean;
}

export interface ForegroundListener {
  onProgress(message: string): void;
  /** `previous` is where a good run's profile was kept, if this run failed and took its place. */
  onSaved(profile: Profile, previous?: string): void;
}

export interface ForegroundEnding {
  /** The program's, or a shell's for one that cannot be started. It is 0 if Heapline itself ended the program. */
  exitStatus: number;
  /** Why no profile was saved, if none was. */
  error?: unknown;
}

/** Follows a run while it goes on. */
export type Observer = (run: RecordedRun) => { stop(): Promise<unknown>; annotate?(profile: Profile): Profile };

/** Ruby's tracker hashes nearly every file itself, as it is loaded. */
const FIRST_LOOK_MS = { node: 15_000, ruby: 240_000 };

/** Reads a long run now and then, ever more rarely, so that its files are fingerprinted before anyone edits them. */
const lookInOn: Observer = (run) => {
  let reading: Promise<unknown> = Promise.resolve();
  const schedule = (delayMs: number): NodeJS.Timeout =>
    setTimeout(() => {
      // Reading a folded run takes seconds, and a quarter more memory.
      if (!run.size.isFolding) reading = run.read().catch(() => {});
      timer = schedule(Math.min(delayMs * 4, 3_600_000));
    }, delayMs);
  let timer = schedule(FIRST_LOOK_MS[run.manifest.runtime]);
  return {
    stop() {
      clearTimeout(timer);
      return reading;
    },
  };
};

export async function recordInForeground(
  command: string[],
  { output, root = '.', runtime, captureDir, keepsStdoutFree, env: added, ...options }: ForegroundOptions,
  { onProgress, onSaved }: ForegroundListener,
  observe = lookInOn,
): Promise<ForegroundEnding> {
  const [cwd, env] = [process.cwd(), { ...process.env, ...added }];
  let run: RecordedRun | undefined;
  const fatal = new FatalFault();
  let status = 0;
  try {
    checkPlatform();
    checkExecutable(command[0] ?? '', cwd, env);
    run = await RecordedRun.prepare({
      command,
      cwd,
      env,
      runtime,
      root: path.resolve(root),
      output: path.resolve(output),
      captureParent: captureDir && path.resolve(captureDir),
      options: { ...options, heap: options.heap || options.heapStrings },
      onProgress,
      onFatal: (error) => fatal.raise(error),
    });
    await fatal.check();
    const program = runInForeground(run.invocation, keepsStdoutFree ? [0, 2, 2] : INHERITED_STDIO);
    if (program.pid) fatal.tree = new ProcessTree(program.pid, run.captureDir);
    const observer = observe(run);
    status = await program.exited.finally(() => observer.stop());
    await fatal.check();
    const finished = await run.finish(status, program.wasStopped?.());
    const profile = observer.annotate?.(finished) ?? finished;
    onSaved(profile, await saveProfile(path.resolve(output), profile));
    return { exitStatus: status };
  } catch (error) {
    // The program's own failure outranks ours, unless we ended it.
    const exitStatus = error instanceof StartError ? error.exitStatus : fatal.error ? 0 : status;
    return { exitStatus, error: run?.keepCaptureAfter(error) ?? error };
  } finally {
    await run?.dispose();
  }
}
