// Whether the results of a method can be remembered, and where. Any doubt, anywhere in the run, rules it out.
import { isTemplate } from '../../../model/query/keys';
import { eventsByMethod, totalOf, type MethodEvents } from '../../../model/query/method-calls';
import type { ProfileView } from '../../../model/query/view';

/** A cache on the receiver will do if it saves this share of what one for the whole request would. */
const LEAST_SHARE_ON_RECEIVER = 0.8;

export interface Remembering {
  /** `receiver`: in a variable of an object that the request made. `request`: in a Hash that the request owns. */
  keptOn: 'receiver' | 'request';
  /** An argument was changed after a call, so it could not be a key as it is. */
  hasChangingArgument: boolean;
  /** It is also called outside any request, job or test, where nothing says how long a cache would live. */
  runsOutsideUnits: boolean;
}

function rememberingFor(view: ProfileView, events: MethodEvents): Remembering | undefined {
  const { frame, calls, repeats, obstacles } = events;
  if (repeats.length === 0 || isTemplate(view.profile, frame)) return undefined;
  if (calls.some(({ event }) => event.hasBlock)) return undefined;
  if (obstacles.some(({ event }) => event.cause !== 'argument-changed')) return undefined;
  const onSameReceiver = repeats.filter(({ event }) => event.hasSameReceiver);
  const fitsReceiver =
    calls.every(({ event }) => event.hasFreshReceiver) &&
    totalOf(onSameReceiver, 'amount') >= LEAST_SHARE_ON_RECEIVER * totalOf(repeats, 'amount');
  return {
    keptOn: fitsReceiver ? 'receiver' : 'request',
    hasChangingArgument: obstacles.length > 0,
    runsOutsideUnits: calls.some(({ context }) => !view.profile.contexts![context]!.units.length),
  };
}

/** By method, for those that have repeats and no obstacle. */
export function rememberable({ whole }: ProfileView): Map<number, Remembering> {
  return whole.memo('rememberable', () => {
    const found = new Map<number, Remembering>();
    for (const [method, events] of eventsByMethod(whole)) {
      const remembering = rememberingFor(whole, events);
      if (remembering) found.set(method, remembering);
    }
    return found;
  });
}
