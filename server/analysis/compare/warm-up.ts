// Whichever call first needs a cache fills it. So when tests run in another order, or pages are visited in another, the
// same work moves from one first call to another. This finds how much of a pair's change is only that.
import { sum } from '../../base/sum';
import { isFolded } from '../../model/profile/folded';
import { countCalls, isCold, sumOf, versionOf } from '../../model/profile/call-groups';
import { contextGroups } from '../../model/query/context-groups';
import { placeOf } from '../../model/query/keys';
import { viewByTest } from '../../model/query/tests-apart';
import type { ProfileView } from '../../model/query/view';
import { fileIdentity } from './comparison';
import { onBothSides, pairsByContext, SIDES, type Pair, type Side, type Sides } from './like-for-like';
import { Changes, changesOfSites } from './moved-between-lines';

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

/** In own code the site is the method, as lines get edited. */
function siteText(view: ProfileView, frame: number, hasLibraryLines: boolean): string {
  const { fileIndex, line, method, own } = placeOf(view, frame);
  if (!own && !hasLibraryLines) return '';
  const names = view.whole.memo('file identities', () => view.profile.files.map((_, file) => fileIdentity(view, file)));
  return `${names[fileIndex]} ${own || !line ? method : line}`;
}

/**
 * A site is the line at which objects are born, and their class. A folded profile has neither for a single test, so
 * `isCoarse` makes it the own code that takes the charge.
 */
const allocations =
  (field: 'bytes' | 'objects', isCoarse: boolean): Lister =>
  (whole, numberOf, isWanted, add) => {
    const view = viewByTest(whole);
    const { rows, classes } = view.profile;
    const classNumbers = classes.map(numberOf);
    const places: number[] = [];
    view.chargedFrames(isCoarse ? 'own' : 'self').forEach((frame, row) => {
      if (!isWanted[rows.context![row]!]) return;
      const place = (places[frame + 1] ??= numberOf(siteText(view, frame, !isCoarse)));
      const site = isCoarse ? place : place * NAME_LIMIT + classNumbers[rows.class[row]!]!;
      add(rows.context![row]!, site, rows.figures[field]?.[row] ?? 0);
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
  private queryChanges: Changes | undefined;
  /** Each process fills its own caches, so with workers it is a matter of chance how often one is filled. */
  private readonly hasWorkers: boolean;
  private readonly isCoarse: boolean;

  /** The views have all of their runs. */
  constructor(
    private readonly views: Sides<ProfileView>,
    pairs: readonly Pair[],
  ) {
    this.pairs = pairs.filter(({ basis }) => basis !== 'warm');
    this.isCoarse = SIDES.some((side) => isFolded(views[side].profile));
    this.hasWorkers = SIDES.some((side) => workingProcesses(views[side]) > 1);
  }

  /** `change` is that of the mean call of a pair that is not warm. The result is what remains of it without warm-up that moved. */
  discount(pair: Pair, field: WarmedField, change: number): number {
    if (this.isCoarse && field === 'queries')
      return (this.queryChanges ??= this.listQueryChanges()).remainderOf(0, change);
    if (!this.moved.has(field)) this.moved.set(field, this.findMoved(field));
    const rest = within(change - (this.moved.get(field)!.get(pair) ?? 0), change);
    // Only a SELECT has an event, so the other statements are judged by their number in all first calls.
    return field === 'queries' && !this.hasWorkers
      ? within(rest, (this.addedQueries ??= this.countAddedQueries()))
      : rest;
  }

  /** A folded profile has only the number of a test's queries. */
  private listQueryChanges(): Changes {
    const changes = new Changes();
    for (const { before, after } of this.pairs)
      changes.add(
        0,
        (sumOf(after, 'queries') ?? 0) / countCalls(after) - (sumOf(before, 'queries') ?? 0) / countCalls(before),
      );
    return changes;
  }

  private countAddedQueries(): number {
    const [before, after] = SIDES.map((side) => {
      const groups = new Set(contextGroups(this.views[side].profile).flatMap(([outermost]) => outermost ?? []));
      return sumOf([...groups].filter(isCold), 'queries') ?? 0;
    });
    return after! - before!;
  }

  private findMoved(field: WarmedField): Map<Pair, number> {
    const list = field === 'queries' ? queries : allocations(field, this.isCoarse);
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

    const changesOf = (pair: Pair) => {
      const changes = new Map(amounts.after.get(pair));
      for (const [site, amount] of amounts.before.get(pair)!) addTo(changes, site, -amount);
      return [...changes].filter(([, change]) => change !== 0);
    };
    const changes = new Map(this.pairs.map((pair) => [pair, changesOf(pair)]));
    const remainderOf =
      this.isCoarse && field !== 'queries' ? this.coarseRule(field, numberOf, [...changes.values()].flat()) : undefined;
    // A coarse site also holds the calls' own work, so there only a call's change can be warm-up.
    const paidOnlyIn = (side: Side): Iterable<[number, number]>[] =>
      this.isCoarse
        ? [...changes.values()].map((list) => list.map(([site, change]) => [site, side === 'after' ? change : -change]))
        : [...amounts[side].values()];
    const largest = onBothSides((side) => (this.hasWorkers ? largestBySite(paidOnlyIn(side)) : undefined));
    const movedAt = (site: number, change: number) => {
      const other: Side = change > 0 ? 'before' : 'after';
      // Another worker may have paid what one call of the other run paid.
      if (Math.abs(change) <= (largest[other]?.get(site) ?? 0)) return change;
      // A page that only one run visited can have spared that run's calls some warm-up, but never the other run's.
      const net = (shared.get(site) ?? 0) + (alone[other].get(site) ?? 0);
      return change - (remainderOf?.(site, change, net) ?? within(change, net));
    };
    return new Map(
      [...changes].map(([pair, bySite]) => [pair, sum(bySite.map(([site, change]) => movedAt(site, change)))]),
    );
  }

  /** A coarse site is shared by hundreds of tests, and each gets only its share of the site's net change. */
  private coarseRule(field: 'bytes' | 'objects', ofText: Numbering, changes: [site: number, change: number][]) {
    const ofSites = changesOfSites(this.views, field, {
      ofText,
      ofSite: (view, frame) => ofText(siteText(view, frame, false)),
    });
    const ofPairs = new Changes();
    for (const [site, change] of changes) ofPairs.add(site, change);
    return (site: number, change: number, net: number) =>
      ofPairs.remainderOf(site, change, within(net, ofSites.get(site) ?? 0));
  }
}

function largestBySite(amountsOfPairs: Iterable<[site: number, amount: number]>[]): Map<number, number> {
  const largest = new Map<number, number>();
  for (const amounts of amountsOfPairs)
    for (const [site, amount] of amounts) largest.set(site, Math.max(largest.get(site) ?? 0, amount));
  return largest;
}

/** How many processes ran calls. */
export function workingProcesses(view: ProfileView): number {
  return view.memo('working processes', () => {
    const { rows, contexts = [] } = viewByTest(view).profile;
    const found = new Set<number>();
    rows.context?.forEach((context, row) => contexts[context]!.units.length > 0 && found.add(rows.process[row]!));
    return found.size;
  });
}
