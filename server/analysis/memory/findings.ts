import { accountsOf } from '../../model/profile/account-section';
import type { ProfileView } from '../../model/query/view';
import type { MemoryFinding } from './finding';
import { keptFindings } from './kept-findings';
import { peakFindings } from './peak-findings';
import { processFindings } from './process-findings';
import { unusedGems } from './unused-gems';

/** A peak is the story of a run from this size, and from this share of its process. */
const STORY = { bytes: 20_000_000, share: 0.25 };

/**
 * What goes on growing matters more than its size so far. What a peak left behind matters less than the peak, and only
 * a part of what workers copy can be saved.
 */
function importanceOf({ bytes, trend, kind, rerun }: MemoryFinding): number {
  if (trend === 'growing') return bytes * (kind === 'kept' ? 8 : 2);
  if (trend === 'levelled-off') return bytes / 2;
  return (kind === 'fragmentation' && !rerun) || kind === 'copy-on-write' ? bytes / 3 : bytes;
}

const ranked = (findings: MemoryFinding[]) => findings.toSorted((a, b) => importanceOf(b) - importanceOf(a));

/** All but those about loading, which take longer to find. They are of the whole run, the most important first. */
export function workFindings({ whole }: ProfileView): MemoryFinding[] {
  return whole.memo('findings of work', () => {
    if (accountsOf(whole.profile).length === 0) return [];
    const ofObjects = [...peakFindings(whole), ...keptFindings(whole)];
    return ranked([...ofObjects, ...processFindings(whole, ofObjects)]);
  });
}

export function memoryFindings({ whole }: ProfileView): MemoryFinding[] {
  if (accountsOf(whole.profile).length === 0) return [];
  return whole.memo('findings', () => ranked([...workFindings(whole), ...unusedGems(whole)]));
}

/** The peak that people should see first, if there is one. */
export function leadingPeak(view: ProfileView): MemoryFinding | undefined {
  const accounts = accountsOf(view.profile);
  if (!accounts.some(({ peakBytes }) => peakBytes >= STORY.bytes)) return undefined;
  const processBytes = Math.max(...accounts.map(({ peakProgramBytes }) => peakProgramBytes));
  const [peak] = ranked(peakFindings(view.whole));
  return peak && peak.bytes >= Math.max(STORY.bytes, STORY.share * processBytes) ? peak : undefined;
}
