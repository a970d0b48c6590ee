// The holder of some objects is the collection in which they pile up: the last step of their path that is one of a few.
import { groupBy } from '../../base/group-by';
import { sum } from '../../base/sum';
import { NONE } from '../../model/profile/model';
import { groupFrames } from '../../model/query/keys';
import type { ProfileView } from '../../model/query/view';
import { pathText, spell, type RetentionPath } from './retention';
import { snapshotsOf } from './section-check';

/** A step with this many times the objects of the first is inside a collection. */
const FAN_OUT = 10;

/** Undefined for a path that goes through no collection. */
export function holderOf({ root, steps }: Pick<RetentionPath, 'root' | 'steps'>): string | undefined {
  const length = steps.findIndex(({ objects }) => objects >= FAN_OUT * steps[0]!.objects);
  return length < 0 ? undefined : pathText(root, steps.slice(0, length));
}

/** Paths with one holder become one: the largest, with the figures of all. `paths` has the largest first. */
export function joinPaths(paths: RetentionPath[]): RetentionPath[] {
  const leadsTo = (outer: RetentionPath, inner: RetentionPath) => inner.path.startsWith(`${outer.path} → `);
  // The collection itself belongs with what it holds.
  const groups = groupBy(paths, (path) => holderOf(path) ?? path.path);
  const joined = [...groups.values()].map((all) => {
    const outermost = all.filter((path) => !all.some((other) => leadsTo(other, path)));
    return {
      ...(all.find(holderOf) ?? all[0]!),
      otherPaths: all.length - 1,
      objects: sum(all.map(({ objects }) => objects)),
      bytes: sum(all.map(({ bytes }) => bytes)),
      heldBytes: sum(outermost.map(({ heldBytes }) => heldBytes)),
    };
  });
  return joined.sort((a, b) => b.heldBytes - a.heldBytes);
}

/** For the frame of a line, the holder of most of the bytes that are charged to it. A snapshot tells that. */
export function holdersOfLines(view: ProfileView): (frame: number) => string | undefined {
  const snapshots = snapshotsOf(view);
  if (snapshots.length === 0) return () => undefined;
  const [{ groupOf }, charged, { stacks, contexts }] = [
    groupFrames(view, ['line']),
    view.chargedNodes('own'),
    view.profile,
  ];
  const byLine = new Map<number, Map<string | undefined, number>>();
  for (const { steps, holdings } of snapshots) {
    const holders = new Map<number, string | undefined>();
    holdings.step.forEach((step, at) => {
      const stack = holdings.stack[at]!;
      if (step < 0 || stack < 0 || contexts?.[holdings.context?.[at] ?? NONE]?.phase === 'loading') return;
      if (!holders.has(step)) holders.set(step, holderOf(spell(steps, step)));
      const [line, holder] = [groupOf[stacks.frame[charged[stack]!]! + 1]!, holders.get(step)];
      const sizes = byLine.get(line) ?? byLine.set(line, new Map()).get(line)!;
      sizes.set(holder, (sizes.get(holder) ?? 0) + holdings.bytes[at]!);
    });
  }
  return (frame) => {
    const sizes = [...(byLine.get(groupOf[frame + 1]!) ?? [])];
    const leastBytes = sum(sizes.map(([, bytes]) => bytes)) / 2;
    return sizes.find(([, bytes]) => bytes > leastBytes)?.[0];
  };
}
