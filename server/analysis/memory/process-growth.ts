// Growth that no line's objects show, from each process's account of memory.
import { sum } from '../../base/sum';
import { accountsOf, programBytes } from '../../model/profile/account-section';
import { NONE } from '../../model/profile/model';
import type { ProfileView } from '../../model/query/view';
import { placeOf } from '../leaks/evidence';
import type { GrowthRule } from '../leaks/growth';
import type { Leak } from '../leaks/leak';
import { thresholdOf } from '../leaks/leak-settings';
import type { GrowingProcess } from '../leaks/verdict';
import { growthOf } from './growth';
import { nativeLine } from './process-findings';
import { PART_WORDS, SHOWN_PARTS } from './words';

/** The account has fewer samples than a line's counts, since a survey takes longer. */
const MOST_INCREASES_NEEDED = 5;
const LEAST_RESIDENT_BYTES = 5_000_000;

/** The processes whose native memory has grown by the rule, and still does, as one leak. */
function nativeLeak(view: ProfileView, rule: GrowthRule): Leak | undefined {
  const growing = accountsOf(view.profile)
    .map((account) => ({ account, ...growthOf(account, ({ parts }) => parts.native) }))
    .filter(
      ({ trend, increases }) => trend === 'growing' && increases >= Math.min(rule.increases, MOST_INCREASES_NEEDED),
    )
    .filter(({ gainedBytes }) => gainedBytes >= rule.increases * thresholdOf(rule, 'bytes'))
    .sort((a, b) => b.gainedBytes - a.gainedBytes);
  if (growing.length === 0) return undefined;
  const line = nativeLine(view, growing[0]!.account, growing[0]!.gainedBytes);
  return {
    place: line ? placeOf(view, line.frame) : { ...placeOf(view, NONE), label: '(native)' },
    classes: ['native memory'],
    measures: ['bytes'],
    isSpread: false,
    isNative: true,
    pids: growing.map(({ account }) => view.profile.processes[account.process]!.pid),
    gainedObjects: 0,
    objectsPerSecond: 0,
    gainedBytes: sum(growing.map((it) => it.gainedBytes)),
    bytesPerSecond: sum(growing.map((it) => it.gainedBytes / it.seconds)),
    callPaths: [],
    hottestFrames: [],
  };
}

/** Whether objects pile up beside it, although no line has yet been shown to leak them. */
function growsWithObjects({ profile }: ProfileView, { pids, gainedBytes = 0 }: Leak): boolean {
  const growths = accountsOf(profile)
    .filter(({ process }) => pids.includes(profile.processes[process]!.pid))
    .map((account) => growthOf(account, ({ parts }) => parts.workObjects));
  return sum(growths.map((it) => (it.trend === 'growing' ? it.gainedBytes : 0))) > gainedBytes / 10;
}

/** Objects that leak often own native memory. That is no second leak, unless malloc's figures give it another line. */
export function withNativeLeak(leaks: Leak[], view: ProfileView, rule: GrowthRule): Leak[] {
  const native = nativeLeak(view, rule);
  if (!native) return leaks;
  const isOwner = ({ place, otherPlaces = [], pids }: Leak) =>
    native.place.file
      ? [place, ...otherPlaces].some(({ label }) => label === native.place.label)
      : pids.includes(native.pids[0]!);
  const owner = leaks.find(isOwner);
  if (!owner && !native.place.file && growsWithObjects(view, native)) return leaks;
  return owner
    ? leaks.map((it) => (it === owner ? { ...it, nativeBytes: native.gainedBytes } : it))
    : [...leaks, native];
}

/** The process that has grown the most, of those that still do. */
export function growingProcess({ profile }: Pick<ProfileView, 'profile'>): GrowingProcess | undefined {
  const [found] = accountsOf(profile)
    .map((account) => ({ account, ...growthOf(account, programBytes) }))
    .filter(({ trend, gainedBytes }) => trend === 'growing' && gainedBytes >= LEAST_RESIDENT_BYTES)
    .sort((a, b) => b.gainedBytes - a.gainedBytes);
  if (!found) return undefined;
  const gains = new Map(
    SHOWN_PARTS.map((part) => [part, growthOf(found.account, ({ parts }) => parts[part]).gainedBytes]),
  );
  const [part] = SHOWN_PARTS.toSorted((a, b) => gains.get(b)! - gains.get(a)!);
  return { gainedBytes: found.gainedBytes, part: PART_WORDS[part!].label };
}
