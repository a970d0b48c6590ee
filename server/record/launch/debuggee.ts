import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../../base/user-error';
import type { RunParams } from '../../protocol/launch';
import { setAsideBefore } from '../runtimes/ruby/capture/process-capture';
import { checkDebuggee } from './configuration';
import { FatalFault } from './fatal-fault';
import { configuredEnvironment, recordingOptions } from './plan';
import { isAlive } from './process-tree';
import { checkPlatform, RecordedRun } from './recorded-run';
import type { Requester, Subject } from './subject';
import { withoutDebugger } from './without-debugger';

/** A debug session ends a moment before its program has run its `at_exit` blocks and written its last figures. */
const EXIT_WAIT_MS = 5000;

/** Gets ready to record a program that a Ruby debugger is about to start, and gives the client its environment. */
export async function recordDebuggee(params: RunParams, output: string, { emit, log }: Requester): Promise<Subject> {
  checkPlatform();
  const configuration = checkDebuggee(params.configuration);
  const { command, program, script, file, cwd = '.' } = configuration;
  const words = (program ? [program] : [command ?? 'ruby', script ?? file]).filter((word) => word !== undefined);
  const before = { ...(params.env ?? process.env), ...configuredEnvironment({ env: configuration.env }) };
  const options = recordingOptions(configuration, params.malloc);
  const fatal = new FatalFault();
  let wasStopped = false;
  let stop = () => {};
  const stopped = new Promise<void>((resolve) => (stop = resolve));

  const run = await RecordedRun.prepare({
    runtime: 'ruby',
    command: ['rdbg', ...words],
    cwd: path.resolve(params.folder, cwd),
    env: { ...before, ...configuredEnvironment(configuration) },
    root: params.folder,
    options,
    output,
    onProgress: (message) => emit({ kind: 'progress', message }),
    onFatal(error) {
      fatal.raise(error);
      stop();
    },
  });
  // Only the variables that changed are sent, because vscode-rdbg types each one into a terminal.
  const added = Object.entries(run.invocation.env).flatMap(([name, value]) =>
    value === undefined || value === before[name] ? [] : [[name, value] as const],
  );
  log(`Recording a debug session through ${added.map(([name]) => name).join(', ')}`);
  emit({ kind: 'environment', env: Object.fromEntries(added) });

  return {
    label: words.join(' '),
    startsPaused: options.paused ?? false,
    read: (how) => run.read(how).then(withoutDebugger),
    send: (order) => run.send(order),
    captureDir: run.captureDir,
    stop,
    interrupt(by, atMs) {
      wasStopped = by === 'stop';
      if (wasStopped) return;
      if (!run.hasLostCapture()) setAsideBefore(run.captureDir, atMs);
      run.startOver(atMs);
    },
    ended: stopped,
    async finish() {
      await fatal.check();
      const processes = run.hasLostCapture() ? [] : (await run.read()).processes;
      const deadline = Date.now() + EXIT_WAIT_MS;
      while (processes.some(({ pid }) => isAlive(pid)) && Date.now() < deadline) await delay(50);
      const profile = withoutDebugger(await run.finish(undefined, wasStopped));
      if (profile.rows.stack.length > 0 || options.paused) return profile;
      throw new UserError('Nothing was recorded: the debugger never ran the program.', 'See its own output.');
    },
    keepCaptureAfter: (error) => run.keepCaptureAfter(error),
    dispose: () => run.dispose(),
  };
}
