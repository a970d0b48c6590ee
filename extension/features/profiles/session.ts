import { existsSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';
import { RUN_AGAIN_COMMAND, RunEventNotification } from '../../../server/protocol/launch';
import { OpenProfileRequest, PinBaselineRequest, SetViewRequest, type State } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { showSidebar } from '../../base/profile-tree';

interface Session extends Pick<State, 'unit' | 'phase'> {
  profilePath?: string;
  /** The heap dumps that were being compared. */
  dumpPaths?: string[];
  /** The pinned baseline. */
  baselinePath?: string;
  /** The run that the profile was compared with, where none is pinned. */
  previousPath?: string;
  /** A run that was going on. Its server saves it as the window goes. */
  recording?: { path: string };
}

const STORAGE_KEY = 'session';
/** The last window's server may still be saving. */
const SAVE_WAIT = { tries: 60, intervalMs: 500 };

const ifThere = (path: string | undefined) => (path && existsSync(path) ? path : undefined);

async function reopenRecording({ view, server }: FeatureContext, recording: Session['recording']): Promise<void> {
  if (!recording) return;
  const { path } = recording;
  const shown = view.profile?.id;
  for (let tries = 0; tries < SAVE_WAIT.tries && !existsSync(path); tries++) await setTimeout(SAVE_WAIT.intervalMs);
  if (!existsSync(path) || view.profile?.id !== shown) return;
  const { profile } = await server.request(OpenProfileRequest, { path });
  const isAttached = await vscode.commands.executeCommand<boolean>('heapline.wasAttached');
  const choice = await vscode.window.showInformationMessage(
    plainMessage(`The recording of ${profile!.title} ended with the last window. Its figures until then are on show.`),
    isAttached ? 'Attach again' : 'Run again',
  );
  if (choice) await vscode.commands.executeCommand(isAttached ? 'heapline.attachAgain' : RUN_AGAIN_COMMAND);
}

/**
 * Brings the profile, its baseline, the chosen unit and an interrupted recording back after a window reload, and the
 * sidebar forward for any other new profile. Resolves once all but the recording are back.
 */
export function keepSession(context: FeatureContext): Promise<void> {
  const { view, server } = context;
  const storage = context.extension.workspaceState;
  const { recording, ...last } = storage.get<Session>(STORAGE_KEY, {});
  let session: Session = last;
  const store = (next: Session) => void storage.update(STORAGE_KEY, (session = next));
  let isRestoring = true;
  if (recording) store(last);

  context.own(
    server.on(RunEventNotification, (event) => {
      if (event.kind !== 'started') return;
      store({ ...session, recording: { path: event.path } });
    }),
    view.onDidChange((before) => {
      const { profile, baseline, unit, phase } = view;
      if (isRestoring && (!profile || profile.path === last.profilePath)) return;
      if (profile && profile.id !== before.profile?.id) void showSidebar();
      if (profile?.live && (unit !== session.unit || phase !== session.phase)) store({ ...session, unit, phase });
      if (profile?.live) return;
      store({
        profilePath: profile?.path,
        dumpPaths: profile?.dumpPaths,
        unit,
        phase,
        [baseline?.pinned ? 'baselinePath' : 'previousPath']: baseline?.path,
        recording: session.recording?.path === profile?.path ? undefined : session.recording,
      });
    }),
  );

  async function restore(): Promise<void> {
    const [path, pinned, previous] = [last.profilePath, last.baselinePath, last.previousPath].map(ifThere);
    const { unit, phase, dumpPaths } = last;
    // The choice holds for each profile that has the unit, so also for a recording that is yet to be reopened.
    if (unit !== undefined || phase === 'loading') await server.request(SetViewRequest, { unit, phase });
    if (path) await server.request(OpenProfileRequest, { path, previous });
    else if (dumpPaths?.every(ifThere)) await server.request(OpenProfileRequest, { path: dumpPaths });
    if (pinned) await server.request(PinBaselineRequest, { path: pinned });
  }

  const warn = (error: Error) => context.log.warn(`The last profile was not reopened. ${error.message}`);
  return restore()
    .catch(warn)
    .finally(() => {
      isRestoring = false;
      reopenRecording(context, recording).catch(warn);
    });
}
