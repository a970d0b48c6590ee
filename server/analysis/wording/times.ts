import { formatMs } from '../../base/text/numbers';
import { callTimes, type TimesPerCall } from '../../model/query/calls';
import type { Profile } from '../../model/profile/model';
import type { Unit } from '../../model/profile/units';
import { isDeep } from '../../model/query/method-calls';

/** What must be said beside any time. */
export function timeCaveat(profile: Profile): string {
  return isDeep(profile)
    ? "Times include the deeper look's own work, which can be most of them."
    : "Times include the tracker's own work.";
}

/** The parts overlap: GC is CPU time too, and so is a database that runs in the process. */
export const TIME_PARTS = [
  { name: 'cpuMsPerCall', heading: 'CPU', words: 'of CPU' },
  { name: 'gcMsPerCall', heading: 'GC', words: 'in GC' },
  { name: 'queryMsPerCall', heading: 'Database', words: 'in the database' },
] satisfies { name: keyof TimesPerCall; heading: string; words: string }[];

/** Such as `A call takes 41 ms: 38 ms of CPU, 5 ms in GC.`, with the caveat. Empty for a profile without times. */
export function timeSentences(profile: Profile, unit: Unit): string {
  const times = callTimes(unit);
  if (!times) return '';
  const parts = TIME_PARTS.flatMap(({ name, words }) => (times[name] ? `${formatMs(times[name])} ${words}` : []));
  return `A call takes ${formatMs(times.msPerCall)}${parts.length > 0 ? ': ' : ''}${parts.join(', ')}. ${timeCaveat(profile)}`;
}
