import { Evidence, placeOf, type Origin } from './evidence';
import { Growth, type GrowthRule, type Observation } from './growth';
import type { Leak, Place } from './leak';
import { thresholdOf } from './leak-settings';
import { MEASURES, type Amounts, type LiveCount, type LiveCounts, type Measure } from './live-counts';

type Seen = Observation & { amounts: Amounts };

/** One measure of one line or class in one process. */
interface Series {
  key: string;
  measure: Measure;
  growth: Growth<Seen>;
  /** Kept while the series is under suspicion. */
  evidence?: Evidence;
  /** As of the latest full GC. */
  found?: { line: string; origin: Origin; pid: number; className?: string };
}

/** A line that was still growing at the end, for too short a time to be called a leak. */
export interface Unfinished {
  place: Place;
  measure: Measure;
  increases: number;
  gained: number;
}

/** A boot grows for as long as it lasts, so what loading keeps needs this many times the increases. */
const LOADING_PATIENCE = 10;

/** For how many samples a climb keeps the detector alert. Not every sample has new sizes. */
const ALERT_SAMPLES = 3;

const NOTHING: Amounts = { objects: 0, bytes: 0 };

/**
 * Follows the live objects and bytes of every line and class through a run's samples. The gem has its own, in
 * native/lib/heapline/api/leak_detector.rb, and test/conformance holds the two to the same answers.
 */
export class LeakDetector {
  /** The fastest first. */
  leaks: Leak[] = [];
  /** By the label of their line: the leaks that have stopped growing, and whose objects are still there. */
  readonly stopped = new Map<string, Leak>();
  private readonly series = new Map<string, Series>();
  private alertSamples = 0;

  constructor(private readonly rule: GrowthRule) {}

  /** Whether something may have begun to leak, so that samples should not be late. */
  get isAlert(): boolean {
    return this.alertSamples > 0;
  }

  /** Whether some growth has gone on for so long that a full GC should test it. */
  wantsCollection({ byKey }: LiveCounts): boolean {
    return [...this.series.values()].some(({ key, measure, growth }) =>
      growth.deservesCollection(byKey.get(key)?.[measure] ?? 0),
    );
  }

  /** `before` is given for a sample that follows a full GC: the counts just before that GC. */
  observe(counts: LiveCounts, timeMs: number, before?: LiveCounts): void {
    this.addSeries(counts);
    this.alertSamples--;
    const byLine = new Map<string, Series[]>();
    for (const series of this.series.values()) {
      const { key, measure, growth } = series;
      const entry = counts.byKey.get(key);
      const { objects, bytes } = entry ?? NOTHING;
      const amounts = { objects, bytes };
      const work = entry ? counts.workBehind(entry) : 0;
      const now = { count: amounts[measure], amounts, timeMs, work, isCollected: before !== undefined };
      growth.observe(now, before?.byKey.get(key)?.[measure]);
      if (growth.isClimbing && entry && !this.mayBeBoot(entry)) this.alertSamples = ALERT_SAMPLES;
      if (!growth.isSuspect) series.evidence = series.found = undefined;
      else if (before) this.explain(series, counts);
      if (!growth.leak || !series.found) continue;
      this.follow(series.found, counts, entry?.rows ?? []);
      byLine.set(series.found.line, [...(byLine.get(series.found.line) ?? []), series]);
    }
    const earlier = this.leaks;
    this.leaks = [...byLine.values()].map((all) => this.leakOf(all)).sort((a, b) => this.speed(b) - this.speed(a));
    this.noteStopped(earlier);
  }

  private noteStopped(earlier: Leak[]): void {
    for (const leak of earlier) this.stopped.set(leak.place.label, leak);
    if (this.stopped.size === 0) return;
    const levelled = [...this.series.values()].flatMap(
      ({ growth, found }) => (growth.hasKeptItsGain && found?.origin.place.label) || [],
    );
    for (const label of this.stopped.keys())
      if (!levelled.includes(label) || this.leaks.some(({ place }) => place.label === label))
        this.stopped.delete(label);
  }

  /** `end` holds no garbage. */
  unfinished(end: LiveCounts): Unfinished[] {
    const byLine = new Map<string, Unfinished>();
    for (const { key, measure, growth } of this.series.values()) {
      const entry = end.byKey.get(key);
      if (!entry || entry.className || this.mayBeBoot(entry)) continue;
      const work = end.workBehind(entry);
      const found = growth.unfinishedAt({ count: entry[measure], timeMs: 0, work, isCollected: true });
      const place = placeOf(end.view, end.view.chargedFrames('own')[entry.rows[0]!]!);
      if (found && found.increases > (byLine.get(place.label)?.increases ?? 0))
        byLine.set(place.label, { place, measure, ...found });
    }
    for (const { place } of this.leaks) byLine.delete(place.label);
    return [...byLine.values()].sort((a, b) => b.increases - a.increases);
  }

  /** A boot makes many objects. A constant that was made in one, and is filled later, is few. */
  private mayBeBoot({ isLoading = false, objects }: LiveCount): boolean {
    return isLoading && objects >= this.rule.threshold;
  }

  private addSeries({ byKey }: LiveCounts): void {
    for (const measure of MEASURES) {
      const threshold = thresholdOf(this.rule, measure);
      for (const [key, entry] of byKey) {
        if (entry[measure] < threshold || this.series.has(`${measure} ${key}`)) continue;
        const increases = this.rule.increases * (this.mayBeBoot(entry) ? LOADING_PATIENCE : 1);
        this.series.set(`${measure} ${key}`, { key, measure, growth: new Growth({ threshold, increases }) });
      }
    }
  }

  /** Only the first count and those of a leak need the work. */
  private explain(series: Series, counts: LiveCounts): void {
    const entry = counts.byKey.get(series.key);
    if (!entry || (series.evidence && !series.growth.leak)) return;
    const evidence = (series.evidence ??= new Evidence(series.measure));
    const rows = evidence.onFastestLine(counts, entry.rows);
    const { pid } = counts.view.profile.processes[entry.process]!;
    series.found = {
      line: counts.lineOf(rows[0]!),
      origin: evidence.originOf(counts, rows),
      pid,
      className: entry.className,
    };
  }

  /** A reload may have moved the line since the last GC. */
  private follow({ origin, line }: NonNullable<Series['found']>, counts: LiveCounts, rows: number[]): void {
    const row = rows.find((it) => counts.lineOf(it) === line);
    if (row !== undefined) origin.place = placeOf(counts.view, counts.view.chargedFrames('own')[row]!);
  }

  /** In thresholds a second. */
  private speed({ objectsPerSecond, bytesPerSecond = 0 }: Leak): number {
    return Math.max(objectsPerSecond / this.rule.threshold, bytesPerSecond / thresholdOf(this.rule, 'bytes'));
  }

  /** Joins the measures and the processes of one line. A leaking line makes its classes grow too, which is no news. */
  private leakOf(all: Series[]): Leak {
    const className = all.every(({ found }) => found!.className) ? all[0]!.found!.className : undefined;
    const counted = all.filter(({ found }) => found!.className === className);
    const measures = MEASURES.filter((measure) => counted.some((series) => series.measure === measure));
    const [gained, perSecond] = [{ ...NOTHING }, { ...NOTHING }];
    const keys = [...new Set(counted.map(({ key }) => key))];
    const seriesFor = (key: string, measure: Measure) =>
      counted.find((series) => series.key === key && series.measure === measure) ??
      counted.find((series) => series.key === key)!;
    for (const key of keys) {
      for (const measure of MEASURES) {
        const { from, to } = seriesFor(key, measure).growth.leak!;
        const gain = Math.max(to.amounts[measure] - from.amounts[measure], 0);
        gained[measure] += gain;
        perSecond[measure] += (gain * 1000) / Math.max(to.timeMs - from.timeMs, 1);
      }
    }
    return {
      ...counted.find(({ measure }) => measure === measures[0])!.found!.origin,
      measures,
      isSpread: className !== undefined,
      pids: [...new Set(counted.map(({ found }) => found!.pid))],
      gainedObjects: gained.objects,
      objectsPerSecond: perSecond.objects,
      gainedBytes: gained.bytes,
      bytesPerSecond: perSecond.bytes,
    };
  }
}
