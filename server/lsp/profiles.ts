import path from 'node:path';
import { MessageType, ShowMessageNotification } from 'vscode-languageserver';
import { UserError } from '../base/user-error';
import {
  ClearBaselineRequest,
  ClearRequest,
  OpenProfileRequest,
  PinBaselineRequest,
  SetViewRequest,
  StateChangedNotification,
  StateRequest,
} from '../protocol/profile';
import { watchProfileFile } from '../session/open';
import type { FeatureContext } from './context';
import { stateOf } from './state';
import { pathOf } from './workspace';

/** For `workspace/executeCommand`, from editors that cannot send custom requests. */
export const COMMANDS = ['heapline.openProfile', 'heapline.clear'];

function resolve({ workspace }: FeatureContext, file: unknown): string {
  if (typeof file !== 'string') throw new UserError('No profile was named.', 'Give the path of a profile.');
  return path.resolve(workspace.folders[0] ?? '.', (file.startsWith('file:') && pathOf(file)) || file);
}

function resolveAll(context: FeatureContext, files: unknown): string[] {
  return [files].flat().map((file) => resolve(context, file));
}

async function openOrComplain(context: FeatureContext, file: unknown): Promise<void> {
  try {
    await context.withProgress((progress) => context.session.open({ path: resolveAll(context, file) }, progress));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    await context.connection.sendNotification(ShowMessageNotification.type, {
      type: MessageType.Error,
      message: error.message,
    });
  }
}

/** Shows the profile of this name, and each that takes its place. */
export function watchProfile(context: FeatureContext, name: string): void {
  const file = resolve(context, name);
  let loading = Promise.resolve();
  const open = () => (loading = loading.then(() => openOrComplain(context, file)).catch(console.error));
  context.onShutdown(watchProfileFile(file, open));
}

export function register(context: FeatureContext): void {
  const { connection, session } = context;
  const ifNamed = (file: unknown) => (file === undefined ? undefined : resolve(context, file));
  /** Makes a handler that answers with the state it leaves. */
  const changing =
    <P>(change: (params: P) => unknown) =>
    async (params: P) => {
      await change(params);
      return stateOf(context);
    };

  context.onChange(() => context.notify(StateChangedNotification, stateOf(context)));
  context.onRequest(StateRequest, () => stateOf(context));
  context.onRequest(
    OpenProfileRequest,
    changing((params) => {
      const files = { path: resolveAll(context, params.path), previous: ifNamed(params.previous) };
      return context.withProgress((progress) => session.open(files, progress));
    }),
  );
  context.onRequest(
    ClearRequest,
    changing(() => session.clear()),
  );
  context.onRequest(
    ClearBaselineRequest,
    changing(() => session.clearBaseline()),
  );
  context.onRequest(
    PinBaselineRequest,
    changing((params) => context.withProgress((progress) => session.pinBaseline(ifNamed(params.path), progress))),
  );
  context.onRequest(
    SetViewRequest,
    changing((view) => session.setView(view)),
  );

  connection.onExecuteCommand(async ({ command, arguments: [file] = [] }) => {
    if (command === 'heapline.openProfile') await openOrComplain(context, file);
    if (command === 'heapline.clear') session.clear();
  });
}
