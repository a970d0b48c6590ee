import { Growth, type GrowthRule } from './growth';
import { originOf, type Leak } from './leak';
import type { LiveCount, LiveCounts } from './live-counts';

interface Series {
  growth: Growth;
  /** For a class under suspicion: its live objects by line at the first full GC, to tell which line grows. */
  firstLines?: Map<string, number>;
  /** That line, as of the latest full GC. Between GCs, garbage would point to whichever line is busiest. */
  fastestLine?: string;
}

interface Finding {
  entry: LiveCount;
  /** The entry's rows on the line at fault. */
  rows: number[];
  gained: number;
  perSecond: number;
}

function countByLine(counts: LiveCounts, { rows }: LiveCount): Map<string, number> {
  const lines = new Map<string, number>();
  for (const row of rows) {
    const line = counts.lineOf(row);
    lines.set(line, (lines.get(line) ?? 0) + counts.view.profile.rows.figures.retainedObjects![row]!);
  }
  return lines;
}

/** Follows the live objects of every line and class through a run's samples. */
export class LeakDetector {
  /** The fastest first. */
  leaks: Leak[] = [];
  private readonly series = new Map<string, Series>();

  constructor(private readonly rule: GrowthRule) {}

  /** Whether some growth has gone on for so long that a full GC should test it. */
  wantsCollection({ byKey }: LiveCounts): boolean {
    return [...this.series].some(([key, { growth }]) => growth.deservesCollection(byKey.get(key)?.count ?? 0));
  }

  /** `before` is given for a sample that follows a full GC: the counts just before that GC. */
  observe(counts: LiveCounts, timeMs: number, before?: LiveCounts): void {
    for (const [key, { count }] of counts.byKey) {
      if (count >= this.rule.threshold && !this.series.has(key))
        this.series.set(key, { growth: new Growth(this.rule) });
    }
    const findings = new Map<string, Finding[]>();
    for (const [key, series] of this.series) {
      const entry = counts.byKey.get(key);
      const work = counts.work[entry?.process ?? 0] ?? 0;
      const now = { count: entry?.count ?? 0, timeMs, work, isCollected: before !== undefined };
      series.growth.observe(now, before?.byKey.get(key)?.count);
      if (!series.growth.isSuspect) series.firstLines = undefined;
      else if (before && entry?.className) this.findFastestLine(series, countByLine(counts, entry));
      if (!entry || !series.growth.leak) continue;

      const { from, to } = series.growth.leak;
      const line = entry.className ? series.fastestLine! : counts.lineOf(entry.rows[0]!);
      const rows = entry.rows.filter((row) => counts.lineOf(row) === line);
      if (rows.length === 0) continue;
      const gained = to.count - from.count;
      const finding = { entry, rows, gained, perSecond: (gained * 1000) / Math.max(to.timeMs - from.timeMs, 1) };
      findings.set(line, [...(findings.get(line) ?? []), finding]);
    }
    this.leaks = [...findings.values()]
      .map((found) => this.leakOf(counts, found))
      .sort((a, b) => b.objectsPerSecond - a.objectsPerSecond);
  }

  private findFastestLine(series: Series, lines: Map<string, number>): void {
    const first = (series.firstLines ??= lines);
    const gains = [...lines].map(([line, count]) => ({ line, gain: count - (first.get(line) ?? 0) }));
    series.fastestLine = gains.reduce((most, next) => (next.gain > most.gain ? next : most)).line;
  }

  /** Joins the processes. A leaking line makes its classes grow too, which is then no news. */
  private leakOf({ view }: LiveCounts, found: Finding[]): Leak {
    const className = found.every(({ entry }) => entry.className) ? found[0]!.entry.className : undefined;
    const counted = found.filter(({ entry }) => entry.className === className);
    return {
      ...originOf(
        view,
        counted.flatMap(({ rows }) => rows),
      ),
      isSpread: className !== undefined,
      pids: counted.map(({ entry }) => view.profile.processes[entry.process]!.pid),
      gainedObjects: counted.reduce((sum, { gained }) => sum + gained, 0),
      objectsPerSecond: counted.reduce((sum, { perSecond }) => sum + perSecond, 0),
    };
  }
}
