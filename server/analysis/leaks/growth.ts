export interface GrowthRule {
  /** How much must be gained for one increase. */
  threshold: number;
  /** How many increases make a leak. */
  increases: number;
}

/** One look at a count of live objects, or of their bytes. */
export interface Observation {
  count: number;
  timeMs: number;
  /** The objects that the work behind the count has allocated: a clock that stands still while that is idle. */
  work: number;
  /** Taken just after a full GC, so that `count` holds no garbage. */
  isCollected: boolean;
}

/** How many of the last increases must be seen after a full GC. One or two can be a request in flight. */
const CONFIRMATIONS = 3;
/** Fewer increases than this are not worth a word. */
const NOTABLE_INCREASES = 3;

/**
 * Follows one count. It includes garbage until a GC, and old garbage until a major one, so it is
 * only an upper bound. A rise therefore counts only while no later count undercuts it, and a leak is declared only on
 * counts taken after full GCs, which this asks for as seldom as it can.
 */
export class Growth<Seen extends Observation = Observation> {
  /** Rising levels, each at least a threshold above the last, that the count has not since fallen below. */
  private marks: Seen[] = [];
  /** The garbage that the last fruitless GC removed. The count must rise by twice that to earn another. */
  private garbage = 0;
  /** The highest count so far, and the highest that held no garbage. */
  private peak = 0;
  private collectedPeak = 0;
  /** The furthest that the count has fallen from `collectedPeak`: what this program keeps for a while and lets go. */
  private swing = 0;
  /** Whether the last count was an increase to a level never seen, and so may be the start of a leak. */
  isClimbing = false;
  /** Set while this counts as a leak: where the growth began, and its latest confirmed level. */
  leak: { from: Seen; to: Seen } | undefined;

  constructor(private readonly rule: GrowthRule) {}

  private get confirmations(): number {
    return Math.min(CONFIRMATIONS, this.rule.increases + 1);
  }

  private isIncrease(count: number): boolean {
    return count >= (this.marks.at(-1)?.count ?? -Infinity) + this.rule.threshold;
  }

  private exceedsSwing(count: number): boolean {
    return count - (this.marks[0]?.count ?? 0) >= 2 * this.swing;
  }

  /** A few objects come and go on any line, so a dip of under half a threshold undercuts nothing. */
  private marksStandingAt(now: Observation): Seen[] {
    return this.marks.filter(({ count }) => count <= now.count + this.rule.threshold / 2);
  }

  /** A count that has been as high before may be rising by chance, so it must go on for twice as long. */
  private isConfirmed({ count }: Observation): boolean {
    const needed = this.confirmations * (count > this.peak ? 1 : 2);
    return this.marks.slice(-needed).filter((mark) => mark.isCollected).length === needed && this.exceedsSwing(count);
  }

  /** True where the next increase counts only if it is seen after a full GC. */
  get isSuspect(): boolean {
    return this.marks.length > this.rule.increases - this.confirmations;
  }

  /** Whether the count has not fallen back from a growth that was long enough for a leak. */
  get hasKeptItsGain(): boolean {
    return this.marks.length > this.rule.increases;
  }

  /** Whether this count is worth a full GC, to see how much of it is garbage. */
  deservesCollection(count: number): boolean {
    if (!this.isSuspect || !this.isIncrease(count - 2 * this.garbage) || !this.exceedsSwing(count)) return false;
    // A known leak is measured again each time it has grown by half.
    return !this.leak || count - this.leak.to.count >= (this.leak.to.count - this.leak.from.count) / 2;
  }

  /** `countBefore` is the count just before the GC, for an observation that follows one. */
  observe(now: Seen, countBefore = now.count): void {
    const wasTested = now.isCollected && this.deservesCollection(countBefore);
    this.marks = this.marksStandingAt(now);
    if (now.isCollected) this.collectedPeak = Math.max(this.collectedPeak, now.count);
    this.swing = Math.max(this.swing, this.collectedPeak - now.count);
    const hasRisen = this.isIncrease(now.count) && (now.isCollected || !this.isSuspect);
    if (hasRisen) this.marks.push(now);
    if (wasTested)
      this.garbage = hasRisen && this.marks.length > 1 ? 0 : Math.max(this.garbage, countBefore - now.count);
    // Only the first mark and the latest ones matter, and a leak would add marks for ever.
    if (this.marks.length > this.rule.increases + 2 * CONFIRMATIONS) this.marks.splice(1, 1);

    if (this.marks.length <= this.rule.increases) this.leak = undefined;
    else if (hasRisen && this.isConfirmed(now)) this.leak = { from: this.marks[0]!, to: now };
    else if (this.leak && this.hasLevelledOff(now, this.leak)) {
      this.leak = undefined;
      // Should it grow again, fresh confirmations are enough.
      this.marks = this.marks.map((mark) => ({ ...mark, isCollected: false }));
    }
    this.isClimbing = hasRisen && now.count > this.peak && !this.leak;
    this.peak = Math.max(this.peak, now.count);
  }

  /** The growth that was still going on at a last count without garbage, too short to be a leak. */
  unfinishedAt(end: Observation): { increases: number; gained: number } | undefined {
    const marks = this.marksStandingAt(end);
    const [first, last, increases] = [marks[0]!, marks.at(-1)!, marks.length - 1];
    if (this.leak || increases < NOTABLE_INCREASES || !this.exceedsSwing(last.count)) return undefined;
    const hasKeptPace = end.work - last.work <= (2 * (last.work - first.work)) / increases;
    return hasKeptPace ? { increases, gained: last.count - first.count } : undefined;
  }

  /** The program has done more work than the growth took, and this count has not kept up: boot, or a cache now full. */
  private hasLevelledOff(now: Observation, { from, to }: NonNullable<Growth['leak']>): boolean {
    return now.work - to.work > Math.max(to.work - from.work, 1) && !this.deservesCollection(now.count);
  }
}
