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

  constructor(
    private readonly viewOf: (profile: Profile) => ProfileView,
    private readonly takeSnapshot: () => Promise<void>,
  ) {}

  /** It does no work until it is called. */
  test(profile: Profile): (place: Place) => string | undefined {
    let test: ReturnType<typeof holderTest> | undefined;
    return (place) => (profile.sections.heap ? (test ??= holderTest(this.viewOf(profile)))(place) : undefined);
  }

  askFor(leaks: Leak[], profile: Profile): void {
    const holderOf = this.test(profile);
    const unknown = leaks.filter(({ place }) => !this.asked.has(place.label) && !holderOf(place));
    if (unknown.length === 0 || this.isWaiting || this.snapshots === MOST_SNAPSHOTS || !isSmallEnough(profile)) return;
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
