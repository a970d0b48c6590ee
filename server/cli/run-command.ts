import path from 'node:path';
import { checkExecutable, StartError } from '../launch/executable';
import { FatalFault } from '../launch/fatal-fault';
import { runInForeground } from '../launch/foreground';
import { INHERITED_STDIO } from '../launch/inherited-descriptors';
import { saveProfile } from '../launch/output-file';
import { ProcessTree } from '../launch/process-tree';
import { checkPlatform, RecordedRun } from '../launch/recorded-run';
import type { Profile } from '../profile/model';
import { renderSummary } from '../report/summary';
import type { RecordingOptions, Runtime } from '../runtimes/runtime';
import { printable } from '../text/escape';
import { colorsFor } from './terminal';

export interface RunFlags extends RecordingOptions {
  output: string;
  root?: string;
  runtime?: Runtime['id'];
  captureDir?: string;
}

/** Follows a run while it goes on. */
export type Observer = (run: RecordedRun) => { stop(): Promise<unknown>; annotate?(profile: Profile): Profile };

const FIRST_LOOK_MS = 15_000;

function say(message: string): void {
  process.stderr.write(`heapline: ${printable(message)}\n`);
}

/** Reads a long run now and then, ever more rarely, so that its files are fingerprinted before anyone edits them. */
const lookInOn: Observer = (run) => {
  let reading: Promise<unknown> = Promise.resolve();
  const schedule = (delayMs: number): NodeJS.Timeout =>
    setTimeout(() => {
      reading = run.read().catch(() => {});
      timer = schedule(Math.min(delayMs * 4, 3_600_000));
    }, delayMs);
  let timer = schedule(FIRST_LOOK_MS);
  return {
    stop() {
      clearTimeout(timer);
      return reading;
    },
  };
};

async function report(profile: Profile, output: string): Promise<void> {
  const previous = await saveProfile(path.resolve(output), profile);
  process.stderr.write(`\n${renderSummary(profile, { color: colorsFor(process.stderr).isColorSupported })}`);
  if (previous) say(`The program failed, so the previous profile was kept as ${path.relative('.', previous)}`);
  say(`Saved ${output}`);
}

/** Carries out `heapline run` and returns its exit status. */
export async function runCommand(command: string[], flags: RunFlags, observe = lookInOn): Promise<number> {
  const { output, root = '.', runtime, captureDir, ...options } = flags;
  const [cwd, env] = [process.cwd(), process.env];
  let run: RecordedRun | undefined;
  const fatal = new FatalFault();
  let status = 0;
  // Nobody reading the summary, as in `2>&1 | head`, is no reason to change the exit status.
  process.stderr.on('error', () => {});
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
      onProgress: say,
      onFatal: (error) => fatal.raise(error),
    });
    await fatal.check();
    const program = runInForeground(run.invocation, INHERITED_STDIO);
    if (program.pid) fatal.tree = new ProcessTree(program.pid, run.captureDir);
    const observer = observe(run);
    status = await program.exited.finally(() => observer.stop());
    await fatal.check();
    const profile = await run.finish(status);
    await report(observer.annotate?.(profile) ?? profile, output);
    return status;
  } catch (error) {
    // The program's own failure outranks ours, unless we ended it.
    process.exitCode = error instanceof StartError ? error.exitStatus : fatal.error ? 0 : status;
    throw error;
  } finally {
    await run?.dispose();
  }
}
