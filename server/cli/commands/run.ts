import path from 'node:path';
import { Option, type Command } from 'commander';
import { renderSummary } from '../../analysis/report/summary';
import { checkExecutable, StartError } from '../../base/executable';
import { printable } from '../../base/text/escape';
import type { Profile } from '../../model/profile/model';
import { RUNTIME_IDS } from '../../record/launch/choose-runtime';
import { FatalFault } from '../../record/launch/fatal-fault';
import { runInForeground } from '../../record/launch/foreground';
import { INHERITED_STDIO } from '../../record/launch/inherited-descriptors';
import { saveProfile } from '../../record/launch/output-file';
import { ProcessTree } from '../../record/launch/process-tree';
import { checkPlatform, RecordedRun } from '../../record/launch/recorded-run';
import type { RecordingOptions, Runtime } from '../../record/runtimes/runtime';
import { asColdCode } from '../cold-code';
import { colorsFor, examples } from '../terminal';

export interface RunFlags extends RecordingOptions {
  output: string;
  root?: string;
  runtime?: Runtime['id'];
  captureDir?: string;
}

/** Follows a run while it goes on. */
export type Observer = (run: RecordedRun) => { stop(): Promise<unknown>; annotate?(profile: Profile): Profile };

/** Ruby's tracker hashes nearly every file itself, as it is loaded. */
const FIRST_LOOK_MS = { node: 15_000, ruby: 240_000 };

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
  let timer = schedule(FIRST_LOOK_MS[run.manifest.runtime]);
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
    const ended = run;
    await asColdCode(async () => {
      const profile = await ended.finish(status, program.wasStopped?.());
      await report(observer.annotate?.(profile) ?? profile, output);
    });
    return status;
  } catch (error) {
    // The program's own failure outranks ours, unless we ended it.
    process.exitCode = error instanceof StartError ? error.exitStatus : fatal.error ? 0 : status;
    throw error;
  } finally {
    await run?.dispose();
  }
}

const EXAMPLES = examples(
  ['heapline run -- ruby script.rb', 'profile a script'],
  ['heapline run -o specs.heapline -- bundle exec rspec spec/models', 'profile tests, and name the profile'],
  ['heapline run --live -- bin/rails server', 'start a server, to follow with `heapline watch` or the editor'],
  ['RUBY_GC_HEAP_GROWTH_FACTOR=1.1 heapline run -- rake import', 'try a GC setting, which the profile records'],
);

export function register(program: Command): void {
  program
    .command('run')
    .description('run a command and record what every Ruby or Node.js process in it allocates')
    .usage('[options] -- COMMAND [ARG...]')
    .argument('<command...>', 'the program and its arguments')
    .option('-o, --output <file>', 'where to save the profile', 'profile.heapline')
    .option('--root <dir>', 'the folder of your own code (default: the current folder)')
    .option('--malloc', 'track the C allocator too (Linux)')
    .option('--paused', 'record nothing until resumed')
    .option('--live', 'answer "heapline watch" and the editor even while the program is idle')
    .option('--heap', 'take a heap snapshot as each process ends')
    .option('--heap-strings', 'as --heap, and let snapshots hold the contents of duplicated strings')
    .option('--disable-gc', 'run with the garbage collector off')
    .option('--retained', 'Node.js: measure the bytes that stay alive instead of the bytes allocated')
    .addOption(new Option('--runtime <name>', 'what to record (default: by the command)').choices(RUNTIME_IDS))
    .option('--capture-dir <dir>', 'keep the live capture here, such as in a folder shared with a container')
    .passThroughOptions()
    .addHelpText('after', EXAMPLES)
    .action(async (command: string[], flags: RunFlags) => {
      process.exitCode = await runCommand(command, flags);
    });
}
