import { sum } from '../../base/sum';
import { formatInteger, formatShare } from '../../base/text/numbers';
import type { Profile } from '../../model/profile/model';
import { OWN_CAUSE, timelinesOf, type ProcessTimeline } from './section';

export interface GcSummary {
  /** The fraction of the CPU time while recording that went to GC. */
  share: number;
  timeMs: number;
  minorCount: number;
  majorCount: number;
  /** Such as `12% of CPU time in GC (25 minor, 3 major)`. */
  text: string;
}

export function summarize(timelines: ProcessTimeline[]): GcSummary {
  const causes = timelines.flatMap((timeline) => timeline.causes).filter(({ cause }) => cause !== OWN_CAUSE);
  const countOf = (major: boolean) => sum(causes.filter((it) => it.major === major).map(({ count }) => count));
  const [minorCount, majorCount] = [countOf(false), countOf(true)];
  const timeMs = sum(causes.map(({ durationMs }) => durationMs));
  const share = timeMs && timeMs / Math.max(timeMs, sum(timelines.map(({ cpuMs }) => cpuMs)));
  const counts = `${formatInteger(minorCount)} minor, ${formatInteger(majorCount)} major`;
  const runs = minorCount + majorCount > 0 ? counts : 'finishing an earlier run';
  const text = causes.length === 0 ? 'No time in GC' : `${formatShare(share)} of CPU time in GC (${runs})`;
  return { share, timeMs, minorCount, majorCount, text };
}

/** Over all processes; undefined for a profile that has no timeline. */
export function gcSummary(profile: Profile): GcSummary | undefined {
  const timelines = timelinesOf(profile);
  return timelines.length > 0 ? summarize(timelines) : undefined;
}
