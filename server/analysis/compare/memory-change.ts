// How peaks and resident memory changed. Neither is counted exactly, so each has a wide margin.
import { sum } from '../../base/sum';
import { accountsOf, lastSample } from '../../model/profile/account-section';
import { countCalls, joinPeaks } from '../../model/profile/call-groups';
import type { Profile } from '../../model/profile/model';
import type { CallGroup } from '../../model/profile/units';
import { peakOfRun, type Peak } from '../../model/query/peaks';
import { onBothSides, SIDES, type Pair, type Sides } from './like-for-like';
import type { Movement } from './movement';
import { peakDirection, residentDirection } from './noise';

/** Options that change how much memory a run takes. */
const COSTLY_OPTIONS = ['malloc', 'disableGc', 'deep'];

function peakMovement(peaks: Sides<Peak | undefined>): Movement | undefined {
  const { before, after } = peaks;
  if (!before || !after || before.bytes + after.bytes === 0) return undefined;
  const atMost = SIDES.find((side) => peaks[side]!.bytes === 0);
  return {
    measure: 'peak',
    field: 'peakBytes',
    ...onBothSides((side) => peaks[side]!.bytes || peaks[side]!.ceilingBytes),
    ...(atMost && { atMost }),
    direction: peakDirection({ before, after }),
  };
}

/** The calls that were surveyed stand for the rest, unless most calls cannot have held as much. */
function typicalPeak(groups: CallGroup[]): Peak | undefined {
  const peaks = joinPeaks(groups);
  if (!peaks) return undefined;
  const ceilingBytes = peaks.ceilingSum / countCalls(groups);
  const bytes = peaks.measuredSum / Math.max(peaks.measuredCalls, 1);
  return { bytes: bytes <= ceilingBytes ? bytes : 0, ceilingBytes };
}

/** Of the pair whose peak changed the most. Undefined if no call was large enough to be surveyed. */
export function callPeakMovement(pairs: readonly Pair[]): Movement | undefined {
  const weightOf = (it: Movement) => (it.direction === 'same' ? 0 : Math.abs(it.after - it.before));
  return pairs
    .flatMap((pair) => peakMovement(onBothSides((side) => typicalPeak(pair[side]))) ?? [])
    .sort((a, b) => weightOf(b) - weightOf(a))[0];
}

export const runPeakMovement = (profiles: Sides<Profile>) =>
  peakMovement(onBothSides((side) => peakOfRun(profiles[side])));

/** Where the system does not tell private pages from shared ones, a forked worker would count its parent's again. */
function residentBytesOf(profile: Profile, isAtMost: boolean): number | undefined {
  const accounts = accountsOf(profile);
  const sizes = accounts.map((it) => (isAtMost ? it.peakProgramPrivateBytes : lastSample(it).programPrivateBytes));
  return sizes.length > 0 && sizes.every((it) => it !== undefined) ? sum(sizes) : undefined;
}

const garbageAtEnd = (profile: Profile) => sum(accountsOf(profile).map((it) => lastSample(it).parts.garbage ?? 0));

/** The processes' private pages at the end, or at their most where that tells more. */
export function residentMovement(profiles: Sides<Profile>, isRepeat: boolean): Movement | undefined {
  const optionsOf = ({ run }: Profile) => COSTLY_OPTIONS.map((name) => Boolean(run.options?.[name])).join();
  if (optionsOf(profiles.before) !== optionsOf(profiles.after)) return undefined;
  const movements = (['residentBytes', 'peakResidentBytes'] as const).flatMap((field): Movement[] => {
    const { before, after } = onBothSides((side) => residentBytesOf(profiles[side], field === 'peakResidentBytes'));
    if (before === undefined || after === undefined) return [];
    // How much garbage there is at the very end depends only on when the last GC happened to run.
    const excused = field === 'residentBytes' ? garbageAtEnd(profiles[after > before ? 'after' : 'before']) : 0;
    const direction = residentDirection({ before, after }, isRepeat, excused);
    return [{ measure: 'resident', field, before, after, direction }];
  });
  const going = (way: Movement['direction']) => movements.find(({ direction }) => direction === way);
  return going('regression') ?? going('gain') ?? going('same');
}
