// Whichever call first needs a cache fills it. So when tests run in another order, or pages are visited in another, the
// same work moves from one first call to another. This finds how much of a pair's change is only that.
import { sum } from '../../base/sum';
import { countCalls, isCold, sumOf, versionOf } from '../../model/profile/call-groups';
import { contextGroups } from '../../model/query/context-groups';
import { placeOf } from '../../model/query/keys';
import type { ProfileView } from '../../model/query/view';
import { fileIdentity } from './comparison';
import { onBothSides, pairsByContext, SIDES, type Pair, type Side, type Sides } from './like-for-like';

export type WarmedField = 'bytes' | 'objects' | 'queries';

/** Gives a text the same number in both runs. */
type Numbering = (text: string) => number;

/** Calls `add` for each amount of a run in the contexts that are wanted, with the number of its site. */
type Lister = (
  view: ProfileView,
  numberOf: Numbering,
  isWanted: boolean[],
  add: (context: number, site: number, amount: number) => void,
) => void;

/** Larger than any number of names, so that two numbers make one. */
const NAME_LIMIT = 2 ** 24;

/** A site is the line at which objects are born, and their class. In own code it is the method, as lines get edited. */
const allocations =
  (field: 'bytes' | 'objects'): Lister =>
  (view, numberOf, isWanted, add) => {
    const { rows, classes, files } = view.profile;
    const [fileNames, classNumbers] = [files.map((_, file) => fileIdentity(view, file)), classes.map(numberOf)];
    const places = new Map<number, number>();
    const placeNumber = (frame: number) => {
      const { fileIndex, line, method } = placeOf(view, frame);
      return numberOf(`${fileNames[fileIndex]} ${view.isOwn(fileIndex) || !line ? method : line}`);
    };
    view.chargedFrames('self').forEach((frame, row) => {
      if (!isWanted[rows.context![row]!]) return;
      if (!places.has(frame)) places.set(frame, placeNumber(frame));
      add(
        rows.context![row]!,
        places.get(frame)! * NAME_LIMIT + classNumbers[rows.class[row]!]!,
        rows.figures[field]?.[row] ?? 0,
      );
    });
  };

const queries: Lister = ({ profile }, numberOf, _, add) => {
  for (const { event, context, count } of profile.events ?? [])
    if (event.type === 'query') add(context, numberOf(`${event.model} ${event.purpose}`), count);
};

/** For each context: whether it may have paid for warm-up. Boot may have, as when it first fills the database. */
function mayWarm({ profile }: ProfileView): boolean[] {
  return contextGroups(profile).map((groups, context) => {
    const isFirst = groups.length === 0 || groups.some((group) => !group || isCold(group));
    return isFirst || profile.contexts![context]!.phase === 'loading';
  });
}

/** For each context: a name that a context of the other run has too, if that run did the same thing for a first time. */
function occasionsOf({ profile }: ProfileView): string[] {
  return contextGroups(profile).map((groups, context) => {
    const { phase, units } = profile.contexts![context]!;
    const isEdited = groups.some((group) => group && versionOf(group) > 0);
    return JSON.stringify([phase, isEdited, units.map((unit) => profile.units![unit]!.name)]);
  });
}

const addTo = <Key>(amounts: Map<Key, number>, key: Key, amount: number) =>
  amounts.set(key, (amounts.get(key) ?? 0) + amount);

/** The part of `change` that `total` can account for. */
function within(change: number, total: number): number {
  return change * total > 0 ? Math.sign(change) * Math.min(Math.abs(change), Math.abs(total)) : 0;
}

export class WarmUp {
  private readonly moved = new Map<WarmedField, Map<Pair, number>>();
  private readonly pairs: Pair[];
  private addedQueries: number | undefined;
  /** Each process fills its own caches, so with workers it is a matter of chance how often one is filled. */
  private readonly hasWorkers: boolean;

  /** The views have all of their runs. */
  constructor(
    private readonly views: Sides<ProfileView>,
    pairs: readonly Pair[],
  ) {
    this.pairs = pairs.filter(({ basis }) => basis !== 'warm');
    this.hasWorkers = SIDES.some((side) => workingProcesses(views[side]) > 1);
  }

  /** `change` is that of the mean call of a pair that is not warm. The result is what remains of it without warm-up that moved. */
  discount(pair: Pair, field: WarmedField, change: number): number {
    if (!this.moved.has(field))
      this.moved.set(field, this.findMoved(field === 'queries' ? queries : allocations(field)));
    const rest = within(change - (this.moved.get(field)!.get(pair) ?? 0), change);
    // Only a SELECT has an event, so the other statements are judged by their number in all first calls.
    return field === 'queries' && !this.hasWorkers
      ? within(rest, (this.addedQueries ??= this.countAddedQueries()))
      : rest;
  }

  private countAddedQueries(): number {
    const [before, after] = SIDES.map((side) => {
      const groups = new Set(contextGroups(this.views[side].profile).flatMap(([outermost]) => outermost ?? []));
      return sumOf([...groups].filter(isCold), 'queries') ?? 0;
    });
    return after! - before!;
  }

  private findMoved(list: Lister): Map<Pair, number> {
    const numbers = new Map<string, number>();
    const numberOf = (text: string) => numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;
    // By site: the change over what both runs did, and what each paid on occasions that the other did not have.
    const shared = new Map<number, number>();
    const alone = onBothSides(() => new Map<number, number>());
    const occasions = onBothSides((side) => occasionsOf(this.views[side]));
    const amounts = onBothSides(() => new Map(this.pairs.map((pair) => [pair, new Map<number, number>()])));
    for (const side of SIDES) {
      const view = this.views[side];
      const [counts, pairsIn] = [mayWarm(view), pairsByContext(view.profile, side, this.pairs)];
      const calls = new Map(this.pairs.map((pair) => [pair, countCalls(pair[side])]));
      const isWanted = counts.map((mayHave, context) => mayHave || pairsIn[context]!.length > 0);
      const ofOtherRun = new Set(occasions[side === 'after' ? 'before' : 'after']);
      const isShared = occasions[side].map((it, context) => ofOtherRun.has(it) || pairsIn[context]!.length > 0);
      list(view, numberOf, isWanted, (context, site, amount) => {
        if (counts[context]) addTo(isShared[context] ? shared : alone[side], site, side === 'after' ? amount : -amount);
        for (const pair of pairsIn[context]!) addTo(amounts[side].get(pair)!, site, amount / calls.get(pair)!);
      });
    }

    const largest = onBothSides((side) => largestBySite(amounts[side].values()));
    const movedAt = (pair: Pair, site: number) => {
      const [before, after] = SIDES.map((side) => amounts[side].get(pair)!.get(site) ?? 0) as [number, number];
      const change = after - before;
      const other: Side = change > 0 ? 'before' : 'after';
      // Another worker may have paid what one call of the other run paid.
      if (this.hasWorkers && Math.abs(change) <= (largest[other].get(site) ?? 0)) return change;
      // A page that only one run visited can have spared that run's calls some warm-up, but never the other run's.
      return change - within(change, (shared.get(site) ?? 0) + (alone[other].get(site) ?? 0));
    };
    return new Map(
      this.pairs.map((pair) => {
        const sites = new Set(SIDES.flatMap((side) => [...amounts[side].get(pair)!.keys()]));
        return [pair, sum([...sites].map((site) => movedAt(pair, site)))];
      }),
    );
  }
}

function largestBySite(amountsOfPairs: Iterable<Map<number, number>>): Map<number, number> {
  const largest = new Map<number, number>();
  for (const amounts of amountsOfPairs)
    for (const [site, amount] of amounts) largest.set(site, Math.max(largest.get(site) ?? 0, amount));
  return largest;
}

/** How many processes ran calls. */
export function workingProcesses(view: ProfileView): number {
  return view.memo('working processes', () => {
    const { rows, contexts = [] } = view.profile;
    const found = new Set<number>();
    rows.context?.forEach((context, row) => contexts[context]!.units.length > 0 && found.add(rows.process[row]!));
    return found.size;
  });
}
