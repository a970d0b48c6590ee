import { leakSettingsFrom } from '../analysis/leaks/leak-settings';
import {
  AttachableRunsRequest,
  AttachRequest,
  ControlRequest,
  DebuggeeInterruptedRequest,
  LaunchRequest,
  RecordDebuggeeRequest,
  RunEventNotification,
  StopRequest,
  type RunParams,
} from '../protocol/launch';
import type { RunKind } from '../session/runs';
import type { FeatureContext } from './context';

export function register(context: FeatureContext): void {
  const { runs } = context.session;
  const serve = (kind: RunKind) => (params: RunParams) =>
    runs.start(kind, params, {
      leaks: leakSettingsFrom(context.workspace.section.leaks ?? undefined),
      onEvent: (event) => context.notify(RunEventNotification, event),
    });
  context.onRequest(LaunchRequest, serve('launch'));
  context.onRequest(AttachRequest, serve('attach'));
  context.onRequest(RecordDebuggeeRequest, serve('debuggee'));
  context.onRequest(ControlRequest, ({ command }) => runs.send(command));
  context.onRequest(StopRequest, () => runs.stop());
  context.onRequest(DebuggeeInterruptedRequest, ({ by, atMs }) => runs.interrupt(by, atMs));
  context.onRequest(AttachableRunsRequest, () => runs.attachable());
  context.onShutdown(() => runs.shutDown());
}
