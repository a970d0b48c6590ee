import { existsSync, unwatchFile, watchFile } from 'node:fs';
import path from 'node:path';
import { MessageType, ShowMessageNotification, type WorkDoneProgressServerReporter } from 'vscode-languageserver';
import { UserError } from '../base/user-error';
import { FIELD_NAMES } from '../model/profile/fields';
import { CHARGES } from '../model/profile/vocabulary';
import { checkCondition } from '../model/query/filter';
import {
  ClearBaselineRequest,
  ClearRequest,
  OpenProfileRequest,
  PinBaselineRequest,
  SetViewRequest,
  StateChangedNotification,
  StateRequest,
} from '../protocol/profile';
import { isFolder, lastEndingIn, openProfileOrRun, profilePathOf } from '../record/open';
import type { FeatureContext } from './context';
import { stateOf } from './state';
import type { Publication } from './store';
import { pathOf } from './workspace';

/** For `workspace/executeCommand`, from editors that cannot send custom requests. */
export const COMMANDS = ['heapline.openProfile', 'heapline.clear'];

const WATCH_INTERVAL_MS = 500;

function resolve({ workspace }: FeatureContext, file: unknown): string {
  if (typeof file !== 'string') throw new UserError('No profile was named.', 'Give the path of a profile.');
  return path.resolve(workspace.folders[0] ?? '.', (file.startsWith('file:') && pathOf(file)) || file);
}

async function load(context: FeatureContext, files: unknown): Promise<Publication> {
  const paths = [files].flat().map((file) => profilePathOf(resolve(context, file)));
  // Most files open at once and report no progress.
  let reporter: Promise<WorkDoneProgressServerReporter> | undefined;
  const onProgress = (message: string) => {
    reporter ??= context.connection.window.createWorkDoneProgress().then((created) => {
      created.begin('Heapline');
      return created;
    });
    void reporter.then((progress) => progress.report(message));
  };
  try {
    return { profile: await openProfileOrRun(paths, onProgress), path: paths.length === 1 ? paths[0] : undefined };
  } finally {
    void reporter?.then((progress) => progress.done());
  }
}

async function openOrComplain(context: FeatureContext, file: unknown): Promise<void> {
  try {
    context.store.publish(await load(context, file));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    await context.connection.sendNotification(ShowMessageNotification.type, {
      type: MessageType.Error,
      message: error.message,
    });
  }
}

/** Polls, since the file may not exist yet, is replaced by a rename, and may be in a container's shared folder. */
export function watchProfile(context: FeatureContext, name: string): void {
  const file = resolve(context, name);
  let loading = Promise.resolve();
  const open = () => (loading = loading.then(() => openOrComplain(context, file)).catch(console.error));
  const reload = () => void (existsSync(file) && !isFolder(file) && open());
  let shownEnding: string | undefined;
  const lookForRun = () => {
    const ending = lastEndingIn(file);
    if (ending && ending !== shownEnding) void open();
    shownEnding = ending;
  };
  watchFile(file, { interval: WATCH_INTERVAL_MS, persistent: false }, reload);
  const timer = setInterval(lookForRun, WATCH_INTERVAL_MS).unref();
  context.onShutdown(() => {
    unwatchFile(file, reload);
    clearInterval(timer);
  });
  reload();
  lookForRun();
}

export function register(context: FeatureContext): void {
  const { connection, store } = context;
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
    changing(async (params) => {
      const opened = await load(context, params.path);
      if (params.previous !== undefined) store.remember(await load(context, params.previous));
      store.publish(opened);
    }),
  );
  context.onRequest(
    ClearRequest,
    changing(() => store.clear()),
  );
  context.onRequest(
    ClearBaselineRequest,
    changing(() => store.clearBaseline()),
  );
  context.onRequest(
    PinBaselineRequest,
    changing(async (params) => {
      if (params.path === undefined) context.requireProfile();
      store.pin(params.path === undefined ? undefined : await load(context, params.path));
    }),
  );
  context.onRequest(
    SetViewRequest,
    changing(({ metric, charge, unit, phase }) => {
      if (metric && !FIELD_NAMES.includes(metric))
        throw new UserError(`There is no metric "${metric}".`, `Choose one of ${FIELD_NAMES.join(', ')}.`);
      if (charge && !CHARGES.includes(charge))
        throw new UserError(`There is no charge "${charge}".`, `Choose one of ${CHARGES.join(', ')}.`);
      if (phase) checkCondition({ key: 'phase', value: phase });
      store.choose({ unit, phase });
      context.chosen = { metric: metric ?? context.chosen.metric, charge: charge ?? context.chosen.charge };
      context.changed();
    }),
  );

  connection.onExecuteCommand(async ({ command, arguments: [file] = [] }) => {
    if (command === 'heapline.openProfile') await openOrComplain(context, file);
    if (command === 'heapline.clear') store.clear();
  });
}
