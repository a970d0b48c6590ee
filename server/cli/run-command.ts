import path from 'node:path';
import { checkExecutable, StartError } from '../launch/executable';
import { runInForeground } from '../launch/foreground';
import { saveProfile } from '../launch/output-file';
import { ProcessTree } from '../launch/process-tree';
import { checkPlatform, RecordedRun } from '../launch/recorded-run';
import { ProfileView } from '../query/view';
import { caveats, headline } from '../report/phrases';
import type { RecordingOptions, Runtime } from '../runtimes/runtime';
import { printable } from '../text/escape';
import type { UserError } from '../user-error';

export interface RunFlags extends RecordingOptions {
  output: string;
  root?: string;
  runtime?: Runtime['id'];
  captureDir?: string;
}

const FIRST_LOOK_MS = 15_000;

function say(message: string): void {
  process.stderr.write(`heapline: ${printable(message)}\n`);
}

/** Reads a long run now and then, ever more rarely, so that its files are fingerprinted before anyone edits them. */
function lookInOn(run: RecordedRun): () => Promise<unknown> {
  let reading: Promise<unknown> = Promise.resolve();
  const schedule = (delayMs: number): NodeJS.Timeout =>
    setTimeout(() => {
      reading = run.read().catch(() => {});
      timer = schedule(Math.min(delayMs * 4, 3_600_000));
    }, delayMs);
  let timer = schedule(FIRST_LOOK_MS);
  return () => {
    clearTimeout(timer);
    return reading;
  };
}

async function report(run: RecordedRun, exitStatus: number, output: string): Promise<void> {
  const profile = await run.finish(exitStatus);
  const previous = await saveProfile(run.manifest.output, profile);
  for (const line of [headline(profile, new ProfileView(profile).totals), ...caveats(profile)]) say(line);
  if (previous) say(`The program failed, so the previous profile was kept as ${path.relative('.', previous)}`);
  say(`Saved ${output}`);
}

/** Carries out `heapline run` and returns its exit status. */
export async function runCommand(command: string[], flags: RunFlags): Promise<number> {
  const { output, root = '.', runtime, captureDir, ...options } = flags;
  const [cwd, env] = [process.cwd(), process.env];
  let run: RecordedRun | undefined;
  let tree: ProcessTree | undefined;
  let fatal: { error: UserError; ended: Promise<void> | undefined } | undefined;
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
      onFatal: (error) => (fatal ??= { error, ended: tree?.end() }),
    });
    if (!fatal) {
      const program = runInForeground(run.invocation);
      if (program.pid) tree = new ProcessTree(program.pid, run.captureDir);
      status = await program.exited.finally(lookInOn(run));
    }
    if (fatal) {
      await fatal.ended;
      throw fatal.error;
    }
    await report(run, status, output);
    return status;
  } catch (error) {
    // The program's own failure outranks ours, unless we ended it.
    process.exitCode = error instanceof StartError ? error.exitStatus : fatal ? 0 : status;
    throw error;
  } finally {
    await run?.dispose();
  }
}
