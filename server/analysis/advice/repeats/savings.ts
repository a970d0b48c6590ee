// What remembering each method would save. Repeats lie within each other, and an object is promised only once: the
// methods take turns, the outermost and costliest first, and each gets what those before it have left.
import { groupBy } from '../../../base/group-by';
import { sum } from '../../../base/sum';
import type { EventCount } from '../../../model/profile/events';
import { NONE } from '../../../model/profile/model';
import { eventsByMethod } from '../../../model/query/method-calls';
import type { ProfileView } from '../../../model/query/view';
import { rememberable } from './remembering';

/** A method that saves less than this share of a context's objects leaves its repeats to the methods within them. */
const LEAST_SHARE = 0.005;

/** The objects that are saved at one stack in one context. */
export interface Saving {
  stack: number;
  context: number;
  objects: number;
}

interface Repeat extends Pick<EventCount, 'stack' | 'origin' | 'context'> {
  method: number;
  /** Whether its method's remedy would spare it. */
  isAvoidable: boolean;
  /** The objects that no method has been promised yet. */
  left: number;
}

const leftIn = (repeats: readonly Repeat[]) => sum(repeats.map(({ left }) => left));

/** The repeats of one context. */
class Turns {
  private readonly atStack: Map<number | undefined, Repeat[]>;
  private readonly within: Map<number | undefined, Repeat[]>;
  /** The avoidable repeats of each method that has not had its turn. */
  private readonly waiting: Map<number, Repeat[]>;

  constructor(
    repeats: Repeat[],
    private readonly leastObjects: number,
  ) {
    this.atStack = groupBy(repeats, ({ stack }) => stack);
    this.within = groupBy(repeats, ({ origin }) => origin);
    const avoidable = repeats.filter(({ isAvoidable }) => isAvoidable);
    this.waiting = groupBy(avoidable, ({ method }) => method);
  }

  /** Gives each method's savings, in the order of their turns. */
  *take(): Generator<[method: number, savings: Saving[]]> {
    for (;;) {
      for (const [method, repeats] of this.waiting)
        if (leftIn(repeats) < this.leastObjects) this.waiting.delete(method);
      const [next] = [...this.waiting]
        .map(([method, repeats]) => ({ method, repeats, worth: leftIn(repeats.filter((it) => this.isOutermost(it))) }))
        .sort((a, b) => b.worth - a.worth);
      if (!next) return;
      this.waiting.delete(next.method);
      // In a recursion the outer call goes first, which leaves nothing of the inner ones.
      const ordered = next.repeats.toSorted((a, b) => this.around(a).length - this.around(b).length);
      yield [next.method, ordered.map((it) => this.save(it)).filter(({ objects }) => objects > 0)];
    }
  }

  /** The repeats around one, the innermost first. Where a stack has several, the first stands for them. */
  private around({ origin }: Repeat): Repeat[] {
    const outer = this.atStack.get(origin)?.[0];
    return outer ? [outer, ...this.around(outer)] : [];
  }

  private isOutermost(repeat: Repeat): boolean {
    return !this.around(repeat).some(({ method }) => method !== repeat.method && this.waiting.has(method));
  }

  private save(repeat: Repeat): Saving {
    const { stack, context, left: objects } = repeat;
    this.takeFromOuter(repeat, objects);
    this.takeFromInner(repeat, objects);
    return { stack, context, objects };
  }

  private takeFromOuter({ origin }: Repeat, objects: number): void {
    const outer = this.atStack.get(origin) ?? [];
    const all = leftIn(outer);
    for (const repeat of all > 0 ? outer : []) {
      const part = repeat.left * Math.min(objects / all, 1);
      repeat.left -= part;
      this.takeFromOuter(repeat, part);
    }
  }

  private takeFromInner(repeat: Repeat, objects: number): void {
    if (objects <= 0) return;
    const share = objects / leftIn(this.atStack.get(repeat.stack)!);
    repeat.left -= objects;
    for (const inner of this.within.get(repeat.stack) ?? []) this.takeFromInner(inner, inner.left * share);
  }
}

function repeatsOf(view: ProfileView): Repeat[] {
  const depthOf = (stack: number) => {
    let depth = 0;
    for (let node = stack; node !== NONE; node = view.profile.stacks.parent[node]!) depth++;
    return depth;
  };
  return [...eventsByMethod(view)].flatMap(([method, { repeats }]) => {
    const keptOn = rememberable(view).get(method)?.keptOn;
    return repeats.map(({ event, stack, origin, context, amount }) => {
      const isAvoidable = keptOn === 'request' || (keptOn === 'receiver' && !!event.hasSameReceiver);
      // Folded stacks can make two calls seem to lie within each other.
      const isWithin = origin !== undefined && depthOf(origin) < depthOf(stack);
      return { method, stack, origin: isWithin ? origin : undefined, context, isAvoidable, left: amount };
    });
  });
}

/** By method. */
export function savingsByMethod(view: ProfileView): Map<number, Saving[]> {
  return view.memo('savings of repeats', () => {
    const byMethod = new Map<number, Saving[]>();
    const byContext = groupBy(repeatsOf(view), ({ context }) => context);
    if (byContext.size === 0) return byMethod;
    const { rows, contexts } = view.profile;
    const totals = new Float64Array(contexts!.length);
    rows.context!.forEach((context, row) => (totals[context]! += rows.figures.objects![row]!));
    for (const [context, repeats] of byContext) {
      for (const [method, savings] of new Turns(repeats, Math.max(1, LEAST_SHARE * totals[context]!)).take())
        byMethod.set(method, [...(byMethod.get(method) ?? []), ...savings]);
    }
    return byMethod;
  });
}
