import path from 'node:path';
import * as vscode from 'vscode';
import { ClearRequest, OpenProfileRequest } from '../../../server/protocol/profile';
import { TreeRequest } from '../../../server/protocol/tree';
import type { FeatureContext } from '../../base/context';
import { plainLabel, plainMessage } from '../../base/escape';
import { registerBaseline } from './baseline';
import { askForProfile, openProfileShownAsText, registerProfileFile } from './profile-file';
import { RecentProfiles, type RecentProfile } from './recent-profiles';
import { keepSession } from './session';

export function register(context: FeatureContext): void {
  const recent = new RecentProfiles(context);
  const restored = keepSession(context);

  async function open({ fsPath }: vscode.Uri): Promise<void> {
    const title = plainLabel(plainMessage(`Opening ${path.basename(fsPath)}`));
    await vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title }, async () => {
      await restored;
      await context.server.request(OpenProfileRequest, { path: fsPath });
    });
  }

  async function openAtHottestLine(uri: vscode.Uri): Promise<void> {
    await open(uri);
    const lines = await context.server.request(TreeRequest, { groupBy: 'line', libraries: false });
    const hottest = lines.find(({ position }) => position)?.position;
    if (hottest) await context.openLocation({ uri: hottest.uri, line: hottest.line + 1 });
  }

  context.command('heapline.openProfile', async (target?: unknown) => {
    if (target instanceof vscode.Uri) return open(target);
    const chosen = await askForProfile('Open a profile');
    if (chosen) await openAtHottestLine(chosen);
  });
  context.command('heapline.clear', () => context.server.request(ClearRequest));
  context.command('heapline.forgetProfile', (profile: RecentProfile) => recent.forget(profile.path));
  const openFile = (uri: vscode.Uri) => context.guard(() => openAtHottestLine(uri));
  context.own(registerProfileFile(openFile));
  openProfileShownAsText(openFile);
  registerBaseline(context, recent);
}
