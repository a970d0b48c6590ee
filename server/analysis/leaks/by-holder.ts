import { groupBy } from '../../base/group-by';
import { sum } from '../../base/sum';
import type { ProfileView } from '../../model/query/view';
import { holdersOfLines } from '../heap/holders';
import type { Leak } from './leak';
import { MEASURES } from './live-counts';

function joined(holder: string, all: Leak[]): Leak {
  const [first, ...others] = all as [Leak, ...Leak[]];
  const total = (figure: 'gainedObjects' | 'objectsPerSecond' | 'gainedBytes' | 'bytesPerSecond') =>
    sum(all.map((leak) => leak[figure] ?? 0));
  return {
    ...first,
    holder,
    otherPlaces: others.length > 0 ? others.map(({ place }) => place) : undefined,
    measures: MEASURES.filter((measure) => all.some(({ measures }) => measures?.includes(measure))),
    pids: [...new Set(all.flatMap(({ pids }) => pids))],
    gainedObjects: total('gainedObjects'),
    objectsPerSecond: total('objectsPerSecond'),
    gainedBytes: total('gainedBytes'),
    bytesPerSecond: total('bytesPerSecond'),
  };
}

/** The holder of the objects from a line, where the profile's heap snapshot tells it. */
export function holderTest(view: ProfileView): (place: Leak['place']) => string | undefined {
  const { frames, files } = view.profile;
  const holderOf = holdersOfLines(view);
  return ({ file, line }) => holderOf(frames.findIndex((it) => it.line === line && files[it.file]?.path === file));
}

/** Lines with one holder are one leak, which stands on the fastest of them. `leaks` has the fastest first. */
export function joinByHolder(leaks: Leak[], holderOf: ReturnType<typeof holderTest>): Leak[] {
  return [...groupBy(leaks, (leak) => holderOf(leak.place) ?? leak)].map(([key, all]) =>
    typeof key === 'string' ? joined(key, all) : key,
  );
}
