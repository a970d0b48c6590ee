import { formatBytes, formatCount, formatInteger } from '../../base/text/numbers';
import type { GrowthRule } from './growth';
import { amountText, growthText, leakText, type Leak } from './leak';
import type { Unfinished } from './leak-detector';
import { thresholdOf } from './leak-settings';

const TOP_UNFINISHED = 3;

export interface GrowingProcess {
  gainedBytes: number;
  /** The label of the part that grew the most. */
  part: string;
}

/** What watching a run came to. */
export interface Verdict {
  rule: GrowthRule;
  /** Those of a recording program, since the last reset. */
  samples: number;
  leaks: Leak[];
  unfinished: Unfinished[];
  /** Leaks that have stopped growing, and whose objects are still there. */
  stopped?: Leak[];
  /** Set if a process was still growing at the end. */
  growing?: GrowingProcess;
  /** Why the run's figures could not be judged, to follow a colon. */
  obstacle?: string;
}

/** Such as `10 increases of 1,000 live objects or 1 MB`. */
export function ruleText(rule: GrowthRule): string {
  const size = `${formatCount(rule.threshold)} live objects or ${formatBytes(thresholdOf(rule, 'bytes'))}`;
  return `${plural(rule.increases, 'increase')} of ${size}`;
}

function plural(count: number, noun: string): string {
  return `${formatInteger(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first sample is only where increases start from. */
export function wasLongEnough({ samples, rule }: Verdict): boolean {
  return samples > rule.increases;
}

function headline(verdict: Verdict): string {
  const { rule, samples, leaks, unfinished, obstacle } = verdict;
  if (obstacle) return `Leaks were not looked for: ${obstacle}.`;
  if (leaks.length > 0) return `Found ${plural(leaks.length, 'possible leak')}:`;
  if (verdict.growing) {
    const { gainedBytes, part } = verdict.growing;
    return `The process was still growing at the end: by ${formatBytes(gainedBytes)} since boot, most of it in "${part}". No line has been shown to leak yet; watch for longer, or see \`heapline memory\`.`;
  }
  if (verdict.stopped?.length) return 'Nothing is growing now, but this grew as a leak does, and has been kept:';
  if (!wasLongEnough(verdict)) {
    const count = `${plural(samples, 'sample')} of the ${formatInteger(rule.increases + 1)} that it takes`;
    return `No leak found, but there was too little time to find one: ${count}. Watch for longer, or sample more often.`;
  }
  if (unfinished.length > 0) return `No leak found yet in ${plural(samples, 'sample')}. Watch for longer.`;
  return `No leak found in ${plural(samples, 'sample')}: no line kept ${ruleText(rule)}.`;
}

/** Lines of plain text: the verdict, then one for each line of code that it rests on. */
export function verdictLines(verdict: Verdict): string[] {
  return [
    headline(verdict),
    ...verdict.leaks.map((leak) => `  ${leak.place.label}: ${leakText(leak)}`),
    ...(verdict.stopped ?? []).map(
      (leak) =>
        `  ${leak.place.label}: Grew by ${growthText(leak).slice(1)} and stopped: a cache that is full, or a leak that nothing calls now.`,
    ),
    ...verdict.unfinished
      .slice(0, TOP_UNFINISHED)
      .map(
        ({ place, measure, gained, increases }) =>
          `  ${place.label}: Still growing at the end, by ${amountText(gained, measure)} in ${increases} increases.`,
      ),
  ];
}
