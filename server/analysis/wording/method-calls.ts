// What a deeper look saw of one method.
import { formatCount } from '../../base/text/numbers';
import type { ObstacleEvent } from '../../model/profile/events';
import { NONE } from '../../model/profile/model';
import { callsIn, eventsByMethod, type MethodEvents } from '../../model/query/method-calls';
import type { ProfileView } from '../../model/query/view';
import { formatMean } from './calls';
import { lineLabel } from './labels';

/** Each completes "The result cannot simply be remembered, as". */
const OBSTACLES: Record<Exclude<ObstacleEvent['cause'], 'argument-changed'>, string> = {
  'other-result': 'a repeat gave another result, or raised',
  change: 'a repeat changed something older than itself',
  outside: 'a repeat used an IO, a thread or the like',
  varies: 'a repeat read the clock or drew a random number',
  statement: 'a repeat ran a statement other than SELECT',
  unknown: 'a repeat did something that Heapline cannot follow',
  'result-changed': 'a caller changed it',
};

/** Such as `100 calls, 1 distinct · 76 objects each`. */
export function methodCallsText(events: MethodEvents): string {
  const { calls, distinct, objectsEach } = callsIn(events);
  const count = `${formatMean(calls)} ${formatMean(calls) === '1' ? 'call' : 'calls'}`;
  const each = `${formatMean(objectsEach)} ${formatMean(objectsEach) === '1' ? 'object' : 'objects'}`;
  return calls > 1 ? `${count}, ${formatMean(distinct)} distinct · ${each} each` : `${count} · ${each}`;
}

function obstacleText(view: ProfileView, { frame }: MethodEvents): string {
  const { calls, obstacles } = eventsByMethod(view.whole).get(view.methods[frame]!)!;
  if (calls.some(({ event }) => event.hasBlock)) return 'some of its calls are given a block';
  for (const { event, origin = NONE } of obstacles) {
    if (event.cause === 'argument-changed') continue;
    const node = view.answerable[origin] ?? NONE;
    return OBSTACLES[event.cause] + (node === NONE ? '' : `, at ${lineLabel(view, view.profile.stacks.frame[node]!)}`);
  }
  return '';
}

/** What the calls that were not distinct cost, and what stands in the way of sparing them. Empty without such calls. */
export function repeatSentences(view: ProfileView, events: MethodEvents): string {
  const { calls, distinct, repeatedObjects } = callsIn(events);
  if (repeatedObjects < 1) return '';
  const obstacle = obstacleText(view, events);
  return [
    `${formatMean(calls - distinct)} of them had the receiver and arguments of an earlier call, and allocated ${formatCount(repeatedObjects)} objects.`,
    ...(obstacle ? [`The result cannot simply be remembered, as ${obstacle}.`] : []),
  ].join(' ');
}
