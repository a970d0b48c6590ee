// A library fills its caches for whichever own line calls it first. A folded profile does not say where in a library
// objects were born, but for the whole run it says of which classes they were.
import { NONE } from '../../model/profile/model';
import { PairTable } from '../../model/profile/pair-table';
import { RANK } from '../../model/query/charge';
import type { ProfileView } from '../../model/query/view';
import { SIDES, type Sides } from './like-for-like';
import { Sums } from './sums';

/** Sums of changes by an index, which may be NONE, with the rises and the falls apart. */
export class Changes {
  private readonly rises = new Sums();
  private readonly falls = new Sums();

  add(key: number, change: number): void {
    (change > 0 ? this.rises : this.falls).add(key, change);
  }

  /**
   * The part of one of the changes that no change the other way offsets. `net` is their sum, or what counts of it. It is
   * shared among all that went its way.
   */
  remainderOf(key: number, change: number, net = this.rises.at(key) + this.falls.at(key)): number {
    return change * net > 0 ? change * Math.min(net / (change > 0 ? this.rises : this.falls).at(key), 1) : 0;
  }

  /**
   * The same, more strictly: the changes the other way count twice. What warm-up costs also depends a little on who pays it.
   */
  surplusOf(key: number, change: number): number {
    const [rise, fall] = [this.rises.at(key), -this.falls.at(key)];
    return change === 0 ? 0 : change * Math.max(1 - 2 * (change > 0 ? fall / rise : rise / fall), 0);
  }
}

export interface Numbers {
  /** Each is the same in both runs. */
  ofSite(view: ProfileView, frame: number): number;
  ofText(text: string): number;
}

/** By own site: its change over the whole run, less what libraries made for other sites in the other run. */
export function changesOfSites(views: Sides<ProfileView>, field: 'bytes' | 'objects', numbers: Numbers): Sums {
  /** A site with a class, or with NONE for all that own code made itself. */
  const cells = new PairTable();
  const changes = new Sums();
  for (const side of SIDES) {
    const view = views[side];
    const { rows, classes } = view.profile;
    const [charged, born, { ranks }] = [view.chargedFrames('own'), view.chargedFrames('self'), view];
    const [classNumbers, sites] = [
      classes.map(numbers.ofText),
      new Int32Array(view.profile.frames.length + 1).fill(NONE),
    ];
    const [amounts, sign] = [rows.figures[field] ?? [], side === 'after' ? 1 : -1];
    for (let row = 0; row < amounts.length; row++) {
      const at = charged[row]! + 1;
      if (sites[at] === NONE) sites[at] = numbers.ofSite(view, at - 1);
      const cell = cells.intern(sites[at]!, ranks[born[row]!] === RANK.own ? NONE : classNumbers[rows.class[row]!]!);
      changes.add(cell, sign * amounts[row]!);
    }
  }

  const [siteOf, classOf] = cells.columns();
  const [byClass, found] = [new Changes(), new Sums()];
  classOf.forEach((klass, cell) => byClass.add(klass, changes.at(cell)));
  classOf.forEach((klass, cell) =>
    found.add(siteOf[cell]!, klass === NONE ? changes.at(cell) : byClass.surplusOf(klass, changes.at(cell))),
  );
  return found;
}
