import { quote } from 'shell-quote';
import { checkExecutable } from '../../base/executable';
import type { RunParams } from '../../protocol/launch';
import { keepingLoaderVariables } from '../runtimes/ruby/environment/loader-variables';
import { followChosenTest } from './chosen-test';
import { checkLaunch } from './configuration';
import { FatalFault } from './fatal-fault';
import { runHosted } from './hosted';
import { runPiped } from './piped';
import { planLaunch } from './plan';
import { ProcessTree } from './process-tree';
import { checkPlatform, RecordedRun } from './recorded-run';
import { requireRuby } from './require-ruby';
import type { Requester, Subject } from './subject';

/** Starts the program of a launch configuration. */
export async function launch(params: RunParams, output: string, { emit, log, signal }: Requester): Promise<Subject> {
  checkPlatform();
  const { folder, env = process.env, ruby = {}, locale, malloc } = params;
  const configuration = checkLaunch(params.configuration);
  const inTerminal = configuration.console === 'integratedTerminal';
  const plan = await planLaunch(configuration, { folder, env, ruby, locale, malloc, log });
  await followChosenTest(plan.env, plan.cwd);
  if (plan.runtime === 'ruby') requireRuby(plan.command, plan.cwd, plan.env);
  const executable = checkExecutable(plan.command[0]!, plan.cwd, plan.env);
  // Ruby buffers what it writes to a pipe, which would delay the console's output.
  if (!inTerminal) plan.env.HEAPLINE_SYNC_STDOUT = '1';

  const fatal = new FatalFault();
  const run = await RecordedRun.prepare({
    ...plan,
    root: folder,
    output,
    onProgress: (message) => emit({ kind: 'progress', message }),
    onNotice: (message) => emit({ kind: 'output', stream: 'stderr', text: `${message}\n` }),
    onFatal: (error) => fatal.raise(error),
  });
  try {
    await fatal.check();
    signal.throwIfAborted();
    log(`Running ${quote(plan.command)} in ${plan.cwd}, with ${executable}`);
    const invocation = { ...run.invocation, command: keepingLoaderVariables(run.invocation.command, plan.env) };
    const program = inTerminal ? await runHosted(invocation, run.captureDir, emit, signal) : runPiped(invocation, emit);
    const tree = program.pid ? (fatal.tree = new ProcessTree(program.pid, run.captureDir)) : undefined;
    let ending: Promise<void> | undefined;
    return {
      label: plan.command.join(' '),
      startsPaused: plan.options.paused ?? false,
      read: (how) => run.read(how),
      send: (command) => run.send(command),
      captureDir: run.captureDir,
      stdout: program.stdout,
      stop: () => void (ending = tree?.end()),
      // Workers write their last figures after their parent has gone.
      ended: program.exited.then(() => ending),
      async finish() {
        await fatal.check();
        return run.finish(await program.exited, ending !== undefined || program.wasStopped?.());
      },
      keepCaptureAfter: (error) => run.keepCaptureAfter(error),
      dispose: () => run.dispose(),
    };
  } catch (error) {
    await run.dispose();
    throw error;
  }
}
