import * as vscode from 'vscode';
import { ClearBaselineRequest, PinBaselineRequest } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { pickOne } from '../../base/pick-one';
import { ProfileTree } from '../../base/profile-tree';
import { askForProfile } from './profile-file';
import { describe, type RecentProfile, type RecentProfiles } from './recent-profiles';

/** Choosing what to compare with, and the view that ranks the gains and regressions. */
export function registerBaseline(context: FeatureContext, recent: RecentProfiles): void {
  const { server, view } = context;
  const changes = new ProfileTree(context, 'heapline.changes', { groupBy: 'change', libraries: false });
  context.own(
    view.onDidChange(() => {
      const { baseline } = view;
      const since = baseline?.pinned ? `Pinned baseline: ${baseline.label}` : 'Since the previous run';
      changes.describe(
        baseline?.text,
        plainMessage(baseline?.obstacle ? 'Not compared. The baseline is kept.' : since),
      );
    }),
  );

  // The explorer passes a file, the list of recent profiles its row, and other menus nothing or a selected hotspot.
  context.command('heapline.pinBaseline', (target?: vscode.Uri | Partial<RecentProfile>) =>
    server.request(PinBaselineRequest, { path: target instanceof vscode.Uri ? target.fsPath : target?.path }),
  );
  context.command('heapline.clearBaseline', () => server.request(ClearBaselineRequest));
  context.command('heapline.chooseBaseline', async () => {
    const others = recent.getChildren().filter(({ path }) => path !== view.profile?.path);
    const choice = await pickOne<RecentProfile | 'browse'>('Compare with', {
      'Recent profiles': others.map((value) => ({
        label: value.label,
        description: describe(value),
        isCurrent: value.path === view.baseline?.path,
        value,
      })),
      Files: [{ label: 'Browse…', value: 'browse' }],
    });
    const path = choice === 'browse' ? (await askForProfile('Compare with'))?.fsPath : choice?.path;
    if (path) await server.request(PinBaselineRequest, { path });
  });
}
