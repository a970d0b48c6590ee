import { HotspotsRequest } from '../../../server/protocol/annotations';
import { SetViewRequest } from '../../../server/protocol/profile';
import { SHOW_UNIT_COMMAND, TreeRequest, type TreeNode } from '../../../server/protocol/tree';
import type { FeatureContext } from '../../base/context';
import { pickOne } from '../../base/pick-one';
import { ProfileTree } from '../../base/profile-tree';

const SHAPE = { groupBy: 'unit', libraries: false } as const;

/** The view of requests, jobs and tests, and the commands that choose what every other view shows. */
export function registerUnits(context: FeatureContext): void {
  const { server, view } = context;
  const tree = new ProfileTree(context, 'heapline.units', SHAPE);

  /** A unit's figures may all be in its views, so the person is taken to the hottest line and not to the action. */
  async function show(
    node: (Pick<TreeNode, 'phase' | 'position'> & { unit?: { name: string } }) | undefined,
  ): Promise<void> {
    if (!node?.unit && !node?.phase) return;
    await server.request(SetViewRequest, { unit: node.unit?.name ?? null, phase: node.phase ?? 'work' });
    const [hottest] = node.unit ? await server.request(HotspotsRequest) : [];
    const position = hottest?.position ?? node.position;
    if (position) await context.openLocation({ uri: position.uri, line: position.line + 1 }, { preserveFocus: true });
  }

  // A row passes no argument, since those expire with each refresh of a live tree.
  context.command('heapline.showSelectedUnit', () => show(tree.selection));
  context.command(SHOW_UNIT_COMMAND, async (name?: unknown) => {
    if (typeof name === 'string') return show({ unit: { name } });
    const nodes = (await server.request(TreeRequest, SHAPE)).filter(({ unit, phase }) => unit ?? phase);
    const choices = nodes.map((value) => ({ ...value, isCurrent: value.chosen, value }));
    await show(await pickOne('Show the figures of', { '': choices }));
  });
  context.command('heapline.toggleLoading', () =>
    server.request(SetViewRequest, { unit: null, phase: view.phase === 'loading' ? 'work' : 'loading' }),
  );
  tree.describe('per call');
}
