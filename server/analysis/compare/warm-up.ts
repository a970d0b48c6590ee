// Whichever call first needs a cache fills it. So when tests run in another order, or pages are visited in another, the
// same work moves from one first call to another. This finds how much of a pair's change is only that.
import { isFolded } from '../../model/profile/folded';
import { countCalls, isCold, sumOf, versionOf } from '../../model/profile/call-groups';
import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';
import { contextGroups } from '../../model/query/context-groups';
import { placeOf } from '../../model/query/keys';
import { viewByTest } from '../../model/query/tests-apart';
import type { ProfileView } from '../../model/query/view';
import { fileIdentity } from './comparison';
import { onBothSides, pairsByContext, SIDES, type Pair, type Side, type Sides } from './like-for-like';
import { Changes, changesOfSites } from './moved-between-lines';
import { Sums } from './sums';

export type WarmedField = 'bytes' | 'objects' | 'queries';

/** Gives a text, or a pair of such numbers, the same number in both runs. */
interface Numbering {
  ofText(text: string): number;
  pairs: PairTable;
}

/** Calls `add` for each amount of a run in the contexts that are wanted, with the number of its site. */
type Lister = (
  view: ProfileView,
  numbering: Numbering,
  isWanted: boolean[],
  add: (context: number, site: number, amount: number) => void,
) => void;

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
  (whole, { ofText, pairs }, isWanted, add) => {
    const view = viewByTest(whole);
    const { rows, classes, frames } = view.profile;
    const classNumbers = classes.map(ofText);
    const places = new Int32Array(frames.length + 1).fill(NONE);
    const [charged, amounts = []] = [view.chargedFrames(isCoarse ? 'own' : 'self'), rows.figures[field]];
    for (let row = 0; row < amounts.length; row++) {
      const [context, at] = [rows.context![row]!, charged[row]! + 1];
      if (!isWanted[context]) continue;
      if (places[at] === NONE) places[at] = ofText(siteText(view, at - 1, !isCoarse));
      add(context, isCoarse ? places[at]! : pairs.intern(places[at]!, classNumbers[rows.class[row]!]!), amounts[row]!);
    }
  };

const queries: Lister = ({ profile }, { ofText }, _, add) => {
  for (const { event, context, count } of profile.events ?? [])
    if (event.type === 'query') add(context, ofText(`${event.model} ${event.purpose}`), count);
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

const otherThan = (side: Side): Side => (side === 'after' ? 'before' : 'after');

/** The part of `change` that `total` can account for. */
function within(change: number, total: number): number {
  return change * total > 0 ? Math.sign(change) * Math.min(Math.abs(change), Math.abs(total)) : 0;
}

export const isEitherFolded = (views: Sides<ProfileView>) => SIDES.some((side) => isFolded(views[side].profile));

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
    this.isCoarse = isEitherFolded(views);
    this.hasWorkers = SIDES.some((side) => workingProcesses(views[side]) > 1);
  }

  /** `change` is that of the mean call of a pair that is not warm. The result is what remains of it without warm-up that moved. */
  discount(pair: Pair, field: WarmedField, change: number): number {
    if (this.isCoarse && field === 'queries')
      return (this.queryChanges ??= this.listQueryChanges()).surplusOf(0, change);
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

  private listAmounts(field: WarmedField, numbering: Numbering) {
    const list = field === 'queries' ? queries : allocations(field, this.isCoarse);
    // By site: the change over what both runs did, and what each paid on occasions that the other did not have.
    const [shared, alone] = [new Sums(), onBothSides(() => new Sums())];
    // A cell is the index of a pair with a site. Its amount is that of the mean call.
    const [cells, amounts] = [new PairTable(), onBothSides(() => new Sums())];
    const occasions = onBothSides((side) => occasionsOf(this.views[side]));
    const indexes = new Map(this.pairs.map((pair, index) => [pair, index]));
    for (const side of SIDES) {
      const view = this.views[side];
      const counts = mayWarm(view);
      const pairsIn = pairsByContext(view.profile, side, this.pairs).map((pairs) =>
        pairs.map((it) => indexes.get(it)!),
      );
      const calls = this.pairs.map((pair) => countCalls(pair[side]));
      const isWanted = counts.map((mayHave, context) => mayHave || pairsIn[context]!.length > 0);
      const ofOtherRun = new Set(occasions[otherThan(side)]);
      const totals = occasions[side].map((it, context) =>
        ofOtherRun.has(it) || pairsIn[context]!.length > 0 ? shared : alone[side],
      );
      const [sign, ofCells] = [side === 'after' ? 1 : -1, amounts[side]];
      list(view, numbering, isWanted, (context, site, amount) => {
        if (counts[context]) totals[context]!.add(site, sign * amount);
        for (const pair of pairsIn[context]!) ofCells.add(cells.intern(pair, site), amount / calls[pair]!);
      });
    }
    const [pairOf, siteOf] = cells.columns();
    const changes = new Float64Array(siteOf.length).map((_, cell) => amounts.after.at(cell) - amounts.before.at(cell));
    return { shared, alone, amounts, pairOf, siteOf, changes };
  }

  private findMoved(field: WarmedField): Map<Pair, number> {
    const numbers = new Map<string, number>();
    const ofText = (text: string) => numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;
    const { shared, alone, amounts, pairOf, siteOf, changes } = this.listAmounts(field, {
      ofText,
      pairs: new PairTable(),
    });
    const remainderOf =
      this.isCoarse && field !== 'queries' ? this.coarseRule(field, ofText, siteOf, changes) : undefined;
    const largest = onBothSides((side) => {
      // A coarse site also holds the calls' own work, so there only a call's change can be warm-up.
      const [sign, most] = [side === 'after' ? 1 : -1, new Sums()];
      for (let cell = 0; this.hasWorkers && cell < siteOf.length; cell++)
        most.raiseTo(siteOf[cell]!, this.isCoarse ? sign * changes[cell]! : amounts[side].at(cell));
      return most;
    });
    const movedAt = (site: number, change: number) => {
      const other: Side = change > 0 ? 'before' : 'after';
      // Another worker may have paid what one call of the other run paid.
      if (Math.abs(change) <= largest[other].at(site)) return change;
      // A page that only one run visited can have spared that run's calls some warm-up, but never the other run's.
      const net = shared.at(site) + alone[other].at(site);
      return change - (remainderOf?.(site, change, net) ?? within(change, net));
    };
    const moved = new Sums();
    changes.forEach((change, cell) => change && moved.add(pairOf[cell]!, movedAt(siteOf[cell]!, change)));
    return new Map(this.pairs.map((pair, index) => [pair, moved.at(index)]));
  }

  /** A coarse site is shared by hundreds of tests, and each gets only its share of the site's net change. */
  private coarseRule(
    field: 'bytes' | 'objects',
    ofText: Numbering['ofText'],
    sites: Int32Array,
    changes: Float64Array,
  ) {
    const ofSites = changesOfSites(this.views, field, {
      ofText,
      ofSite: (view, frame) => ofText(siteText(view, frame, false)),
    });
    const ofPairs = new Changes();
    changes.forEach((change, cell) => ofPairs.add(sites[cell]!, change));
    return (site: number, change: number, net: number) =>
      ofPairs.remainderOf(site, change, within(net, ofSites.at(site)));
  }
}

/** Each further worker fills the caches again, and a folded profile does not tell that from a first call's own work. */
export function hidesWarmUp(views: Sides<ProfileView>): boolean {
  return isEitherFolded(views) && workingProcesses(views.before) !== workingProcesses(views.after);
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
