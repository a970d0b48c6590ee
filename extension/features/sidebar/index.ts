import * as vscode from 'vscode';
import { REVEAL_COMMAND, RevealRequest, type Grouping, type RevealParams } from '../../../server/protocol/tree';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { pickOne } from '../../base/pick-one';
import { showSidebar, ProfileTree, type TreeShape } from '../../base/profile-tree';
import { registerToDo } from './to-do';
import { registerUnits } from './units';

const STORAGE_KEY = 'hotspots';

const GROUPINGS: Partial<Record<Grouping, string>> = {
  line: 'Each line of source',
  method: 'The lines of a method together',
  file: 'The lines of a file together',
  gem: 'Your code beside each gem or package',
  class: 'What was allocated',
  process: 'Each worker or child process',
};

export function register(context: FeatureContext): void {
  const storage = context.extension.workspaceState;
  const initialShape = storage.get<TreeShape>(STORAGE_KEY, { groupBy: 'line', libraries: false });
  const tree = new ProfileTree(context, 'heapline.hotspots', initialShape);

  function describe(): void {
    const { profile, phase, unit } = context.view;
    const tracksMalloc = vscode.workspace.getConfiguration('heapline').get('malloc');
    const parts = [
      profile?.live && 'live',
      profile && `by ${tree.shape.groupBy}`,
      phase === 'loading' && 'loading',
      tracksMalloc && 'malloc on',
    ];
    const failure = profile?.failure && `The run failed with ${profile.failure.cause}. These figures are partial.`;
    tree.describe(
      parts.filter(Boolean).join(' · '),
      plainMessage(failure ?? (unit === undefined ? '' : `Per call of ${unit}`)),
    );
    context.setKey('heapline.librariesShown', tree.shape.libraries);
  }

  function reshape(change: Partial<TreeShape>): void {
    tree.reshape({ ...tree.shape, ...change });
    describe();
    void storage.update(STORAGE_KEY, tree.shape);
  }

  context.command('heapline.showLibraries', () => reshape({ libraries: true }));
  context.command('heapline.hideLibraries', () => reshape({ libraries: false }));
  context.command('heapline.groupBy', async () => {
    const choices = Object.entries(GROUPINGS).map(([key, description]) => ({
      label: key.charAt(0).toUpperCase() + key.slice(1),
      description,
      isCurrent: key === tree.shape.groupBy,
      value: key as Grouping,
    }));
    const groupBy = await pickOne('Group hotspots by', { '': choices });
    if (groupBy) reshape({ groupBy });
  });
  context.command(REVEAL_COMMAND, async (params: RevealParams) => {
    const found = await context.server.request(RevealRequest, { libraries: tree.shape.libraries, ...params });
    if (!found) return showSidebar();
    reshape({ groupBy: found.groupBy, libraries: found.libraries });
    await tree.reveal(found.path);
  });

  registerUnits(context);
  registerToDo(context);
  describe();
  context.own(context.view.onDidChange(describe), vscode.workspace.onDidChangeConfiguration(describe));
}
