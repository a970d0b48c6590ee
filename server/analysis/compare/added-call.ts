// Two readings of a running program differ by the calls that ended between them. That gives the figures of one request,
// apart from the other URLs and users of its page.
import { countCalls, groupKey, isWhole } from '../../model/profile/call-groups';
import { recordedOf, type CallGroup } from '../../model/profile/units';
import { unitGroups } from '../../model/query/context-groups';
import { figuresOfGroups } from '../../model/query/group-figures';
import type { ProfileView } from '../../model/query/view';
import { CallChanges } from './call-change';
import { onBothSides, type Sides } from './like-for-like';
import type { Movement } from './movement';

export interface AddedCall {
  /** A group of this one call. */
  group: CallGroup;
  figures: Record<'bytes' | 'objects' | 'retainedBytes', number>;
}

function groupsOfPage({ profile }: ProfileView, name: string): CallGroup[] {
  const units = profile.units?.filter((unit) => unit.kind === 'request' && recordedOf(unit).name === name) ?? [];
  return units.flatMap(unitGroups).filter(isWhole);
}

/** The call of the named request that the later reading has more. Undefined unless there is exactly one. */
export function addedCall(readings: Sides<ProfileView>, name: string): AddedCall | undefined {
  const groups = onBothSides((side) => groupsOfPage(readings[side].whole, name));
  const earlierOf = (group: CallGroup) => groups.before.find((it) => groupKey(it) === groupKey(group));
  const later = groups.after.find((group) => group.calls === (earlierOf(group)?.calls ?? 0) + 1);
  if (!later || countCalls(groups.after) !== countCalls(groups.before) + 1) return undefined;

  const earlier = earlierOf(later);
  const sums = {
    before: figuresOfGroups(readings.before).get(earlier!),
    after: figuresOfGroups(readings.after).get(later),
  };
  const [bytes, objects] = (['bytes', 'objects'] as const).map(
    (it) => (sums.after?.[it] ?? 0) - (sums.before?.[it] ?? 0),
  );
  const queries = later.queries === undefined ? undefined : later.queries - (earlier?.queries ?? 0);
  return {
    group: { traits: later.traits, calls: 1, queries, maxObjects: objects!, sizes: [[objects!, 1]] },
    figures: { bytes: bytes!, objects: objects!, retainedBytes: 0 },
  };
}

/** From one warm call to another. What they retain is not known while their program runs. */
export function movementsBetween(calls: Sides<AddedCall>): Movement[] {
  const figures = onBothSides((side) => new Map([[calls[side].group, calls[side].figures]]));
  const pair = { ...onBothSides((side) => [calls[side].group]), basis: 'warm' as const };
  return new CallChanges(figures, undefined, false).movements([pair]);
}
