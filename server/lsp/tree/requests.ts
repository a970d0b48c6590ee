import { UserError } from '../../base/user-error';
import { KEYS } from '../../model/profile/vocabulary';
import { groupFrames } from '../../model/query/keys';
import { RevealRequest, TreeRequest, type Grouping, type RevealParams, type Revealed } from '../../protocol/tree';
import type { FeatureContext } from '../context';
import { addressOf } from './address';
import { adviceNodes } from './advice';
import { changeNodes } from './changes';
import { HotspotTree } from './hotspots';
import { phaseNodes, unitNodes } from './units';

const GROUPINGS: Grouping[] = [...KEYS.filter((key) => key !== 'field'), 'change', 'advice'];

/** The highest row of the ranking that has a frame in the given lines. */
function reveal(
  context: FeatureContext,
  { uri, line, endLine = line, groupBy, libraries = false }: RevealParams,
): Revealed | null {
  const document = context.measure(uri);
  if (!document) return null;
  const { current, file, lines } = document;
  const { groupOf } = groupFrames(current.view, [groupBy]);
  const framesFrom = (first: number) =>
    current.profile.frames.flatMap((frame, index) => {
      const now = frame.file === file ? (lines.follow(frame.line)?.line ?? 0) - 1 : -1;
      return now >= first && now <= endLine ? groupOf[index + 1]! : [];
    });

  const withLibraries = libraries || !current.view.isOwn(file);
  const tree = new HotspotTree(context, current, groupBy, withLibraries);
  const { rows } = tree.rank(0);
  // The class body has a frame on a method's `def` line too, so look at the lines below it first.
  for (const groups of [new Set(framesFrom(line + 1)), new Set(framesFrom(line))]) {
    const index = rows.findIndex(({ frame }) => groups.has(groupOf[frame + 1]!));
    if (index >= 0) return { groupBy, libraries: withLibraries, path: tree.pathTo(rows, index) };
  }
  return null;
}

export function register(context: FeatureContext): void {
  context.onRequest(RevealRequest, (params) => reveal(context, params));
  context.onRequest(TreeRequest, ({ groupBy, libraries, parent }) => {
    if (!GROUPINGS.includes(groupBy))
      throw new UserError(`There is no grouping "${groupBy}".`, `Choose one of ${GROUPINGS.join(', ')}.`);
    const { current } = context.session;
    const address = parent ? addressOf(groupBy, parent) : {};
    if (!current || !address) return [];
    if (groupBy === 'change') return changeNodes(context, current, address);
    if (groupBy === 'advice') return adviceNodes(context, address);
    // The list of units has a row for each format.
    if (groupBy === 'unit' || groupBy === 'format') return unitNodes(context, current, address);
    if (groupBy === 'phase') return phaseNodes(current);
    return new HotspotTree(context, current, groupBy, libraries).childrenOf(address);
  });
}
