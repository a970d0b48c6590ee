// The one rule for telling a change from noise. GC timing, Ruby's own caches and sampling all move the figures a little.
import { sum } from '../../base/sum';
import { countCalls, joinSizes } from '../../model/profile/call-groups';
import { isAdditive, unitOf, valueOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import type { CallGroup, Sizes } from '../../model/profile/units';
import type { Peak } from '../../model/query/peaks';
import type { Query } from '../../model/query/query';
import { weightField } from '../wording/phrases';
import { deltaOf, type Change, type ChangeRow, type Comparison } from './comparison';

/** `same`: within the noise, or not measured in both runs. */
export type Direction = 'gain' | 'same' | 'regression';

/**
 * No change is smaller than this. Ruby goes on filling its own caches over a unit's first few calls, by about as much a
 * call as the floor for a whole run or call. A part of one, such as a line or a class, gets less of that.
 */
export const NOISE_FLOORS = {
  whole: { count: 300, bytes: 20_000, generations: 0 },
  part: { count: 30, bytes: 2000, generations: 0 },
};

/** Of the baseline's figure. A smaller share does for a total whose change is traced to lines that changed. */
const NOISE_SHARES = { exact: 0.01, estimate: 0.1, traced: 0.001 };

type Extent = keyof typeof NOISE_FLOORS;

function directionBeyond(delta: number, noise: number): Direction {
  return Math.abs(delta) <= noise ? 'same' : delta < 0 ? 'gain' : 'regression';
}

function noiseIn({ before }: Change, field: Field, extent: Extent, share: number): number {
  return Math.max(NOISE_FLOORS[extent][unitOf(field)], share * (valueOf(before, field) ?? 0));
}

/** A change counts if it passes both the floor and the share. */
export function directionOf(comparison: Comparison, change: Change, field: Field, extent: Extent = 'part'): Direction {
  if (field === 'peakBytes') {
    const peakOf = ({ peakBytes = 0 }: Figures) => ({
      bytes: Math.max(peakBytes, 1),
      ceilingBytes: peakBytes * PEAK_MARGIN.factor,
    });
    return peakDirection({ before: peakOf(change.before), after: peakOf(change.after) });
  }
  const share = comparison.isEstimate ? NOISE_SHARES.estimate : NOISE_SHARES.exact;
  return directionBeyond(deltaOf(change, field) ?? 0, noiseIn(change, field, extent, share));
}

/** Whether a line changed, and makes up at least `leastShare` of one run's total. */
export function isNotableChange(comparison: Comparison, change: Change, field: Field, leastShare: number): boolean {
  const weightOf = (figures: Figures) => valueOf(figures, weightField(field)) ?? 0;
  const isLarge = (side: keyof Change) =>
    weightOf(change[side]) > 0 && weightOf(change[side]) >= leastShare * weightOf(comparison.totals[side]);
  return directionOf(comparison, change, field) !== 'same' && (isLarge('before') || isLarge('after'));
}

/** The conditions that a total was added up under. */
type Filter = Pick<Query, 'charge' | 'where'>;

const ALL: Filter = { charge: 'own' };

/** The largest change first. */
export function changedLines(comparison: Comparison, field: Field, { charge, where }: Filter = ALL): ChangeRow[] {
  const rows = comparison.rows({ by: ['line'], charge, where }, field);
  return rows.filter((row) => directionOf(comparison, row, field) !== 'same');
}

/**
 * For the total of a run, or of what passes a filter. One line can halve and still be under 1% of a large run, so a
 * total also counts as changed where its changed lines add up to a change in the same direction.
 */
export function totalDirection(
  comparison: Comparison,
  field: Field,
  total = comparison.totals,
  filter = ALL,
): Direction {
  const outright = directionOf(comparison, total, field, 'whole');
  // Sampled lines differ by chance, and under the charge `total` lines overlap.
  const addsUp = isAdditive(field) && field !== 'peakBytes' && !comparison.isEstimate && filter.charge !== 'total';
  if (outright !== 'same' || !addsUp) return outright;

  const noise = noiseIn(total, field, 'whole', NOISE_SHARES.traced);
  const direction = directionBeyond(deltaOf(total, field) ?? 0, noise);
  if (direction === 'same') return direction;
  const traced = changedLines(comparison, field, filter).reduce((sum, row) => sum + deltaOf(row, field)!, 0);
  return directionBeyond(traced, noise) === direction ? direction : 'same';
}

/** Beside NOISE_FLOORS. The order of calls decides what first calls pay and what is retained, so those get more. */
const LOOSE = { share: 0.05, retainedShare: 0.1, retainedBytes: 100_000 };

type Judged = 'bytes' | 'objects' | 'retainedBytes' | 'queries';

/** For the `change` of a unit's mean call from `base`. `isWarm` if only warm calls are compared. */
export function callDirection(change: number, base: number, field: Judged, isWarm: boolean): Direction {
  const floor = field === 'queries' ? (isWarm ? 0.5 : 1) : NOISE_FLOORS.whole[unitOf(field)];
  return directionBeyond(change, Math.max(floor, base * (isWarm ? NOISE_SHARES.exact : LOOSE.share)));
}

interface RunNoise {
  /** The same calls came in the same order. */
  isRepeat: boolean;
  isEstimate?: boolean;
  /** A further amount that may be chance. */
  excused?: number;
}

/** For a total of two runs that did the same work. */
export function runDirection(
  { before, after }: Record<keyof Change, number>,
  field: Exclude<Judged, 'queries'>,
  { isRepeat, isEstimate, excused = 0 }: RunNoise,
): Direction {
  const isRetained = field === 'retainedBytes';
  const loose = isRetained ? LOOSE.retainedShare : LOOSE.share;
  const share = isEstimate ? NOISE_SHARES.estimate : isRepeat ? NOISE_SHARES.exact : loose;
  const floor = isRetained ? LOOSE.retainedBytes : NOISE_FLOORS.whole[unitOf(field)];
  return directionBeyond(after - before, Math.max(floor, share * before) + excused);
}

/** A measured peak may be a fifth short of the true one, and small peaks are measured more coarsely. */
const PEAK_MARGIN = { factor: 1.35, bytes: 8_000_000, leastChangeBytes: 5_000_000 };

/** A peak has changed if one run held more than the other can have. */
export function peakDirection({ before, after }: Record<keyof Change, Peak>): Direction {
  const mostOf = ({ bytes, ceilingBytes }: Peak) =>
    Math.min(ceilingBytes, bytes > 0 ? bytes * PEAK_MARGIN.factor + PEAK_MARGIN.bytes : Infinity);
  const isAbove = (high: Peak, low: Peak) => high.bytes > mostOf(low) + PEAK_MARGIN.leastChangeBytes;
  return isAbove(before, after) ? 'gain' : isAbove(after, before) ? 'regression' : 'same';
}

/** When the GC runs decides how far a process grows, and the order of calls decides that. */
const RESIDENT_MARGIN = { repeatShare: 0.12, share: 0.25, bytes: 10_000_000 };

export function residentDirection(
  { before, after }: Record<keyof Change, number>,
  isRepeat: boolean,
  excused: number,
): Direction {
  const share = isRepeat ? RESIDENT_MARGIN.repeatShare : RESIDENT_MARGIN.share;
  return directionBeyond(after - before, Math.max(RESIDENT_MARGIN.bytes, share * Math.min(before, after)) + excused);
}

/** What one run's warm calls of a unit allocate and retain, each on average. */
interface Retention {
  calls: number;
  bytes: number;
  retainedBytes: number;
  wasLast: boolean;
}

/**
 * The change in what a call retains that other traffic cannot explain. With the same code, the total lies between what
 * it was, as for a cache, and that times the ratio of the calls, as for a leak. Beside that, all of a last call can be alive.
 */
export function retainedCallChange({ before, after }: Record<keyof Change, Retention>): number {
  const totalOf = ({ calls, retainedBytes }: Retention) => calls * retainedBytes;
  const leftOver = ({ bytes, wasLast }: Retention) => bytes * (wasLast ? 1 : LOOSE.retainedShare);
  const ratio = after.calls / before.calls;
  const least = Math.max(totalOf(before) - leftOver(before), 0) * Math.min(ratio, 1);
  const most = totalOf(before) * Math.max(ratio, 1) + leftOver(after);
  const total = totalOf(after);
  return (total - Math.min(Math.max(total, least), most)) / after.calls;
}

const isNear = (a: number, b: number) => Math.abs(a - b) <= Math.max(NOISE_FLOORS.whole.count, NOISE_SHARES.exact * a);

function spreadOf(sizes: Sizes, calls: number) {
  const mean = sum(sizes.map(([objects, count]) => objects * count)) / calls;
  const squares = sum(sizes.map(([objects, count]) => (objects - mean) ** 2 * count));
  const ranked = sizes.map(([objects]) => objects).sort((a, b) => a - b);
  // A profile without groups has only the sizes of warm and cold calls together.
  const isKnown = sum(sizes.map(([, count]) => count)) === calls;
  return { isKnown, calls, mean, variance: squares / Math.max(calls - 1, 1), ranked };
}

/**
 * Whether the mean number of objects moved only because the calls were for other records. Those of one action can differ
 * much in size. A change of the code moves the sizes themselves, and a change of traffic only how often each occurs.
 */
export function mayBeTraffic(pair: Record<keyof Change, CallGroup[]>): boolean {
  const spreadIn = (groups: CallGroup[]) =>
    spreadOf(joinSizes(groups.flatMap(({ sizes }) => sizes)), countCalls(groups));
  const [before, after] = [spreadIn(pair.before), spreadIn(pair.after)];
  if (!before.isKnown || !after.isKnown || isNear(before.mean, after.mean)) return false;
  const occursIn = (sizes: number[], others: number[]) => sizes.every((size) => others.some((it) => isNear(size, it)));
  if (occursIn(before.ranked, after.ranked) || occursIn(after.ranked, before.ranked)) return true;

  const change = after.mean - before.mean;
  const movesAlong = (end: 0 | -1) => {
    const [from, to] = [before.ranked.at(end)!, after.ranked.at(end)!];
    return (to - from) * change > 0 || isNear(from, to);
  };
  // As many calls, whose smallest and largest moved as the mean did, are taken for the same traffic again.
  if (before.calls === after.calls && movesAlong(0) && movesAlong(-1)) return false;
  const standardError = Math.sqrt(before.variance / before.calls + after.variance / after.calls);
  return Math.abs(change) <= 3 * standardError;
}
