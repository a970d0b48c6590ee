// One action serves many URLs, of very different cost. Where two runs visited other ones, or in other proportions, only
// the URLs that both have say anything of the code.
import { sum } from '../../base/sum';
import { countCalls, joinUrls } from '../../model/profile/call-groups';
import type { CallGroup } from '../../model/profile/units';

type Both<T> = Record<'before' | 'after', T>;

/** The mean call on the URLs of both runs, each URL counted as often as the later run visited it. */
export type SharedMeans = Both<{ objects: number; queries: number }>;

/** With this many different URLs on each side, the means are of a sample, and the spread of the sizes decides. */
const SAMPLE_SIZE = 3;

/** Undefined where the plain means can be compared, and `none` where nothing can. */
export function meansOnSharedUrls(groups: Both<CallGroup[]>): SharedMeans | 'none' | undefined {
  const [before, after] = [groups.before, groups.after].map((side) => joinUrls(side.flatMap(({ urls = [] }) => urls)));
  if (before!.length === 0 || after!.length === 0) return undefined;
  const shared = after!.flatMap((later) => {
    const earlier = before!.find(({ hash }) => hash === later.hash);
    return earlier ? [{ before: earlier, after: later }] : [];
  });
  if (shared.length === 0) return Math.min(before!.length, after!.length) < SAMPLE_SIZE ? 'none' : undefined;

  const [callsBefore, callsAfter] = [countCalls(groups.before), countCalls(groups.after)];
  const isSameMix =
    shared.length === before!.length &&
    shared.length === after!.length &&
    shared.every((url) => url.before.calls * callsAfter === url.after.calls * callsBefore);
  if (isSameMix) return undefined;
  const meanOf = (side: 'before' | 'after', figure: 'objects' | 'queries') =>
    sum(shared.map((url) => (url[side][figure] / url[side].calls) * url.after.calls)) /
    sum(shared.map((url) => url.after.calls));
  const meansOf = (side: 'before' | 'after') => ({
    objects: meanOf(side, 'objects'),
    queries: meanOf(side, 'queries'),
  });
  return { before: meansOf('before'), after: meansOf('after') };
}
