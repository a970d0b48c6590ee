import { printable } from '../base/text/escape';
import { UserError } from '../base/user-error';
import { CONTROL_COMMANDS } from '../protocol/control-commands';
import {
  AttachableRunsRequest,
  AttachRequest,
  ControlRequest,
  DebuggeeInterruptedRequest,
  LaunchRequest,
  RecordDebuggeeRequest,
  StopRequest,
  type RunParams,
} from '../protocol/launch';
import { recordDebuggee } from '../record/launch/debuggee';
import { launch } from '../record/launch/editor-launch';
import { attach } from '../record/live/attach';
import { listRuns } from '../record/live/running';
import type { FeatureContext } from './context';
import { RunSession, type Start } from './run-session';

export function register(context: FeatureContext): void {
  let session: RunSession | undefined;
  const serve = (start: Start) => (params: RunParams) => {
    if (session) throw new UserError('A program is already being profiled.', 'Stop it first.');
    session = new RunSession(context, start, params);
    return session.result.finally(() => (session = undefined));
  };
  context.onRequest(LaunchRequest, serve(launch));
  context.onRequest(AttachRequest, serve(attach));
  context.onRequest(RecordDebuggeeRequest, serve(recordDebuggee));
  context.onRequest(StopRequest, () => session?.stop());
  context.onRequest(DebuggeeInterruptedRequest, ({ by, atMs }) => session?.interrupt(by, atMs));
  context.onShutdown(() => session?.shutDown());

  context.onRequest(ControlRequest, ({ command }) => {
    if (!CONTROL_COMMANDS.includes(command)) {
      throw new UserError(`There is no command "${command}".`, `Use one of ${CONTROL_COMMANDS.join(', ')}.`);
    }
    if (!session?.watcher) throw new UserError('No program is being profiled.', 'Launch one, or attach to one.');
    return session.watcher.send(command);
  });
  context.onRequest(AttachableRunsRequest, () =>
    listRuns().map(({ captureDir, manifest: { command, cwd, pid } }) => ({
      captureDir,
      command: printable(command.join(' ')),
      cwd,
      pid,
    })),
  );
}
