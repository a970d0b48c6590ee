// A server that reloads its code has calls from before and after an edit in one profile.
import { hasFailed, hasSucceeded, isWarm, ofLatestVersion, versionOf } from '../../model/profile/call-groups';
import type { CallGroup, Unit } from '../../model/profile/units';
import { figuresOfGroups } from '../../model/query/group-figures';
import type { ProfileView } from '../../model/query/view';
import { CallChanges } from './call-change';
import { pairByUrl } from './like-for-like';
import type { Movement } from './movement';

/** `cold`: one side has no warm call, so only queries are compared. `failed`: the latest calls did not succeed. */
export interface EditChange {
  state: 'compared' | 'cold' | 'other-urls' | 'failed';
  movements: Movement[];
}

/** The unit's latest calls against those of the version before. Undefined unless it has calls of two versions. */
export function changeSinceEdit(view: ProfileView, { groups = [], shown }: Unit): EditChange | undefined {
  const [typical] = shown?.typical ?? [];
  if (!typical || !hasSucceeded(typical) || typical.test !== undefined) return undefined;
  if (groups.some((group) => hasFailed(group) && versionOf(group) > versionOf(typical)))
    return { state: 'failed', movements: [] };

  const isAlike = (group: CallGroup) =>
    hasSucceeded(group) &&
    group.traits.status === typical.traits.status &&
    group.traits.format === typical.traits.format;
  const earlier = groups.filter((group) => isAlike(group) && versionOf(group) < versionOf(typical));
  if (earlier.length === 0) return undefined;
  // One edit can take several saves, after each of which the page was seen only once.
  const before = ofLatestVersion(earlier.some(isWarm) ? earlier.filter(isWarm) : earlier);
  const after = shown!.typical.filter(isAlike);

  const figures = figuresOfGroups(view);
  const changes = new CallChanges({ before: figures, after: figures }, undefined, false);
  const pair = pairByUrl({ before, after }, 'warm');
  if (pair === 'other-urls') return { state: pair, movements: [] };
  if (before.every(isWarm) && after.every(isWarm)) return { state: 'compared', movements: changes.movements([pair]) };
  // A cold call also runs the queries that fill caches. So it can show only that there are fewer than in a warm one.
  const movements = before.every(isWarm) ? changes.movements([{ ...pair, basis: 'first' }]) : [];
  return { state: 'cold', movements: movements.filter((it) => it.measure === 'queries' && it.direction === 'gain') };
}
