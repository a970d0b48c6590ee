// What a deeper look saw of own methods: how often each was called, and how many of those calls repeated another.
import type { EventCount, MethodCallEvent, ObstacleEvent, RepeatEvent } from '../profile/events';
import type { Profile } from '../profile/model';
import type { ProfileView } from './view';

type Counted<Event> = EventCount & { event: Event };

export interface MethodEvents {
  /** One of the method's frames, which knows the line of its `def`. */
  frame: number;
  calls: Counted<MethodCallEvent>[];
  repeats: Counted<RepeatEvent>[];
  obstacles: Counted<ObstacleEvent>[];
}

export interface MethodCalls {
  calls: number;
  /** Those whose receiver and arguments were new to their request, job or test. */
  distinct: number;
  /** The objects of one call, with all that it calls. */
  objectsEach: number;
  /** The objects of the calls that were not distinct. */
  repeatedObjects: number;
}

export function isDeep({ run }: Profile): boolean {
  return run.options?.deep === true;
}

/** By the number that `view.methods` has for the method. */
export function eventsByMethod(view: ProfileView): Map<number, MethodEvents> {
  return view.memo('events by method', () => {
    const { events = [], stacks, frames } = view.profile;
    const byMethod = new Map<number, MethodEvents>();
    for (const counted of events) {
      const { event, stack } = counted;
      if (event.type !== 'method-call' && event.type !== 'repeat' && event.type !== 'obstacle') continue;
      const frame = stacks.frame[stack] ?? -1;
      if (!frames[frame] || !view.isOwn(frames[frame].file)) continue;
      const method = view.methods[frame]!;
      if (!byMethod.has(method)) byMethod.set(method, { frame, calls: [], repeats: [], obstacles: [] });
      const { calls, repeats, obstacles } = byMethod.get(method)!;
      if (event.type === 'method-call') calls.push({ ...counted, event });
      else if (event.type === 'repeat') repeats.push({ ...counted, event });
      else obstacles.push({ ...counted, event });
    }
    return byMethod;
  });
}

export function totalOf(events: readonly EventCount[], field: 'count' | 'amount'): number {
  return events.reduce((sum, event) => sum + event[field], 0);
}

export function callsIn({ calls, repeats }: Pick<MethodEvents, 'calls' | 'repeats'>): MethodCalls {
  const count = totalOf(calls, 'count');
  return {
    calls: count,
    distinct: count - totalOf(repeats, 'count'),
    objectsEach: count > 0 ? totalOf(calls, 'amount') / count : 0,
    repeatedObjects: totalOf(repeats, 'amount'),
  };
}

/** Of the method in which a frame lies. Undefined if no call of it was watched. */
export function methodCallsAt(view: ProfileView, frame: number): MethodCalls | undefined {
  const events = eventsByMethod(view).get(view.methods[frame] ?? -1);
  return events?.calls.length ? callsIn(events) : undefined;
}
