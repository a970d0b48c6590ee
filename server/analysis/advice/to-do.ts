// One list of what to do, for a run or a unit. Advice with one cause is one entry, and no object is promised twice.
import { groupBy } from '../../base/group-by';
import type { ProfileView } from '../../model/query/view';
import { HELD_FACTOR, type Advice } from './advice';
import type { Cost } from './threshold';
import { typicalUnits, unitTotals } from './unit-costs';

/** An entry that keeps less than this share of its worth, once those above it are done, goes under one of them. */
const LEAST_SHARE_LEFT = 0.5;
const NEARLY_ALL = 0.9;

/** Whatever holds a piece of advice. */
interface Holder {
  advice: Advice;
}

export interface Entry<Item extends Holder> {
  /** The one to act on first. The rest have the same cause, or concern the same objects. */
  items: Item[];
  /** What it saves once the entries above it are done. */
  saves: Cost;
  /** Those have taken a notable part of what its advice says. */
  isReduced: boolean;
  /** From 0 to 1, in the metric where it is larger. */
  share: { metric: keyof Cost; fraction: number };
}

/** For a unit, the figures are those of one typical call. */
export interface ToDo<Item extends Holder> {
  /** An index into the profile's units. Absent for the whole run. */
  unit?: number;
  /** The most worth first. */
  entries: Entry<Item>[];
  saves: Cost;
  total: Cost;
}

type Rows = Map<number, Cost>;

interface Candidate<Item> {
  items: Item[];
  rows: Rows;
  /** The worth of the memory that it stops holding, as bytes of garbage. */
  heldBytes: number;
}

const sumOf = (costs: Iterable<Cost>): Cost => {
  const all = { objects: 0, bytes: 0 };
  for (const { objects, bytes } of costs)
    Object.assign(all, { objects: all.objects + objects, bytes: all.bytes + bytes });
  return all;
};

function shareOf(cost: Cost, total: Cost): Entry<Holder>['share'] {
  const fraction = (metric: keyof Cost) => cost[metric] / Math.max(total[metric], 1);
  const metric = fraction('bytes') > fraction('objects') ? 'bytes' : 'objects';
  return { metric, fraction: fraction(metric) };
}

/** Keeps count of each row's objects that have been promised, and by which entry last. */
class Promises<Owner> {
  private readonly promised = new Map<number, { cost: Cost; owner: Owner }>();

  constructor(private readonly view: ProfileView) {}

  /** The part of a row that is not promised yet. */
  private leftOf(row: number, wanted: Cost): Cost {
    const left = (metric: keyof Cost) =>
      this.view.profile.rows.figures[metric]![row]! - (this.promised.get(row)?.cost[metric] ?? 0);
    return { objects: Math.min(wanted.objects, left('objects')), bytes: Math.min(wanted.bytes, left('bytes')) };
  }

  left(rows: Rows): Cost {
    return sumOf(Array.from(rows, ([row, wanted]) => this.leftOf(row, wanted)));
  }

  /** The owner of most of what these rows have lost. */
  mainRival(rows: Rows): Owner | undefined {
    const lost = new Map<Owner, number>();
    for (const [row, wanted] of rows) {
      const { owner } = this.promised.get(row) ?? {};
      if (owner) lost.set(owner, (lost.get(owner) ?? 0) + wanted.objects - this.leftOf(row, wanted).objects);
    }
    return [...lost].sort((a, b) => b[1] - a[1])[0]?.[0];
  }

  take(rows: Rows, owner: Owner): void {
    for (const [row, wanted] of rows) {
      const before = this.promised.get(row)?.cost ?? { objects: 0, bytes: 0 };
      this.promised.set(row, { cost: sumOf([before, this.leftOf(row, wanted)]), owner });
    }
  }
}

/** `rowsOf` gives what a piece of advice saves within the list's scope. */
function candidatesOf<Item extends Holder>(items: Item[], rowsOf: (advice: Advice) => Rows): Candidate<Item>[] {
  return [...groupBy(items, ({ advice }) => advice.cause?.key ?? advice).values()].map((alike) => {
    const heldBytes = Math.max(...alike.map(({ advice }) => HELD_FACTOR * (advice.held?.bytes ?? 0)));
    const order = ({ advice }: Item) => (advice.cause?.isConsequence ? 0 : 1);
    return {
      items: alike.toSorted((a, b) => order(b) - order(a) || b.advice.objects - a.advice.objects),
      rows: new Map(alike.flatMap(({ advice }) => [...rowsOf(advice)])),
      heldBytes,
    };
  });
}

function rank<Item extends Holder>(view: ProfileView, candidates: Candidate<Item>[], total: Cost, calls = 1) {
  const worthOf = (cost: Cost, { heldBytes }: Candidate<Item>) =>
    Math.max(shareOf(cost, total).fraction, (heldBytes * calls) / Math.max(total.bytes, 1));
  const waiting = candidates.map((it) => {
    const worth = worthOf(sumOf(it.rows.values()), it);
    return { ...it, wholeWorth: worth, worth };
  });
  const promises = new Promises<Entry<Item>>(view);
  const entries: Entry<Item>[] = [];
  while (waiting.sort((a, b) => a.worth - b.worth).length > 0) {
    const next = waiting.at(-1)!;
    const left = promises.left(next.rows);
    // Its place in the queue dates from before the last entries took their share.
    if (worthOf(left, next) < next.worth) {
      next.worth = worthOf(left, next);
      continue;
    }
    waiting.pop();
    const rival = next.worth < LEAST_SHARE_LEFT * next.wholeWorth ? promises.mainRival(next.rows) : undefined;
    if (rival) {
      rival.items.push(...next.items);
      continue;
    }
    const saves = { objects: left.objects / calls, bytes: left.bytes / calls };
    const isReduced = next.worth < NEARLY_ALL * next.wholeWorth;
    entries.push({ items: next.items, saves, isReduced, share: shareOf(left, total) });
    promises.take(next.rows, entries.at(-1)!);
  }
  const perCall = { objects: total.objects / calls, bytes: total.bytes / calls };
  return { entries, saves: sumOf(entries.map(({ saves }) => saves)), total: perCall };
}

/** `view` is the one that the advice was made from. */
export function toDoOfRun<Item extends Holder>(view: ProfileView, items: Item[]): ToDo<Item> {
  const { objects = 0, bytes = 0 } = view.totals;
  return rank(
    view,
    candidatesOf(items, ({ saves }) => saves),
    { objects, bytes },
  );
}

/** A list for each unit that has typical calls, the costliest unit first. Advice that is worth little there is left out. */
export function toDoOfUnits<Item extends Holder>(view: ProfileView, items: Item[], leastShare: number): ToDo<Item>[] {
  const { rows, units } = view.profile;
  const unitOf = typicalUnits(view);
  const split = new Map(
    items.map(({ advice }) => [advice, groupBy([...advice.saves], ([row]) => unitOf[rows.context![row]!])]),
  );
  const lists = [...unitTotals(view)].map(([unit, total]) => {
    const rowsOf = (advice: Advice): Rows => new Map(split.get(advice)!.get(unit));
    const isHere = ({ advice }: Item) =>
      advice.held
        ? advice.held.unit === units![unit]!.name
        : shareOf(sumOf(rowsOf(advice).values()), total).fraction >= leastShare;
    return { unit, ...rank(view, candidatesOf(items.filter(isHere), rowsOf), total, total.calls) };
  });
  return lists.sort((a, b) => b.total.bytes - a.total.bytes);
}
