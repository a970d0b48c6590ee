import type { HeapSection } from '../../analysis/heap/section';
import { holderTest } from '../../analysis/leaks/by-holder';
import type { Leak } from '../../analysis/leaks/leak';
import { sum } from '../../base/sum';
import { accountsOf, lastSample } from '../../model/profile/account-section';
import type { Profile } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';

/** A snapshot holds the program up, by about a second for each million objects. So there are few, and none of a huge heap. */
const MOST_SNAPSHOTS = 3;
const MOST_OBJECTS = 5_000_000;

type Place = Leak['place'];

/** Finds what holds the objects of a running program's leaks, by asking it for a heap snapshot. */
export class LeakHolders {
  private snapshots = 0;
  private isWaiting = false;
  /** The lines for which a snapshot has been asked. */
  private readonly asked = new Set<string>();
  private known = { takenAt: '', holders: new Map<string, string | undefined>() };

  constructor(
    private readonly viewOf: (profile: Profile) => ProfileView,
    private readonly takeSnapshot: () => Promise<void>,
  ) {}

  /** Working out a line's holder is slow, so that is done only when asked, and once for each snapshot. */
  test(profile: Profile): (place: Place) => string | undefined {
    const { snapshots = [] } = (profile.sections.heap ?? {}) as Partial<HeapSection>;
    const takenAt = snapshots.map((snapshot) => snapshot.takenAt).join();
    if (takenAt !== this.known.takenAt) this.known = { takenAt, holders: new Map() };
    const { holders } = this.known;
    let test: ReturnType<typeof holderTest> | undefined;
    return (place) => {
      if (snapshots.length > 0 && !holders.has(place.label))
        holders.set(place.label, (test ??= holderTest(this.viewOf(profile)))(place));
      return holders.get(place.label);
    };
  }

  askFor(leaks: Leak[], profile: Profile): void {
    const holderOf = this.test(profile);
    const unknown = leaks.filter(({ place }) => !this.asked.has(place.label) && !holderOf(place));
    if (unknown.length === 0 || this.isWaiting || this.snapshots === MOST_SNAPSHOTS || !isSmallEnough(profile)) return;
    // After a snapshot the tracker cannot hand its tables over, which a suite of tests needs.
    if (profile.units?.some(({ kind }) => kind === 'test')) return;
    for (const { place } of unknown) this.asked.add(place.label);
    this.snapshots++;
    this.isWaiting = true;
    void this.takeSnapshot().finally(() => (this.isWaiting = false));
  }
}

/** Every process takes its own, and each holds what was made before recording or before its fork too. */
function isSmallEnough(profile: Profile): boolean {
  const earlierBytes = sum(accountsOf(profile).map((account) => lastSample(account).parts.earlierObjects ?? 0));
  const recorded = profile.rows.figures.retainedObjects?.reduce((all, objects) => all + objects, 0) ?? 0;
  return recorded + earlierBytes / 100 <= MOST_OBJECTS;
}
