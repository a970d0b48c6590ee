// Finds the calls of two runs that can be compared: of the same unit, with the same kind of response, equally warm, and
// successful. A call within a test is matched with those of the same test, so that the order of tests does not matter.
import { groupBy } from '../../base/group-by';
import {
  countCalls,
  hasFailed,
  hasSucceeded,
  isCold,
  isWarm,
  ofLatestVersion,
  versionOf,
} from '../../model/profile/call-groups';
import type { Profile } from '../../model/profile/model';
import { recordedOf, type CallGroup, type Unit } from '../../model/profile/units';
import { contextGroups, unitGroups } from '../../model/query/context-groups';
import { isAsset } from '../../model/query/shown-units';
import { meansOnSharedUrls, type SharedMeans } from './urls';

export const SIDES = ['before', 'after'] as const;
export type Side = (typeof SIDES)[number];
export type Sides<T> = Record<Side, T>;

export const onBothSides = <T>(of: (side: Side) => T): Sides<T> => ({ before: of('before'), after: of('after') });

/** Calls of each run that did the same work. `first` calls, and those within a test, include warm-up. */
export interface Pair extends Sides<CallGroup[]> {
  basis: 'warm' | 'first' | 'test';
  /** Set where the runs visited other URLs of the unit. Then these are all that can be compared. */
  onSharedUrls?: SharedMeans;
}

export type Mismatch =
  | 'new'
  | 'not-run'
  | 'failed'
  | 'skipped'
  | 'unfinished'
  | 'no-success-before'
  | 'other-response'
  | 'other-tests'
  | 'other-urls'
  | 'other-workers'
  | 'unknown-formats'
  | 'cold';

/** A unit in two runs. */
export interface UnitMatch extends Sides<Unit | undefined> {
  /** As the later run has it, or else the baseline. */
  unit: Unit;
  pairs: Pair[];
  /** Why there is no pair. */
  mismatch?: Mismatch;
  /** Set if it has such calls now, and had only successful ones before. */
  newFailure?: 'failed' | 'skipped';
}

const identityOf = (unit: Unit) => `${unit.kind} ${recordedOf(unit).name}`;

/** False for a profile that knows only which calls were first. */
export const knowsGroups = ({ units = [] }: Profile) => units.every((unit) => recordedOf(unit).groups);

/** A failure that an edit has since mended is no failure of the latest code. */
function currentFailures(groups: CallGroup[]): CallGroup[] {
  const [latest] = ofLatestVersion(groups.filter(hasSucceeded));
  return groups.filter((group) => hasFailed(group) && versionOf(group) >= (latest ? versionOf(latest) : 0));
}

/** Outside tests. */
export function pairByUrl(groups: Sides<CallGroup[]>, basis: Pair['basis']): Pair | 'other-urls' {
  const onSharedUrls = meansOnSharedUrls(groups);
  // What a first call of one URL pays for warm-up cannot be told from the calls of the others.
  if (onSharedUrls === 'none' || (onSharedUrls && basis === 'first')) return 'other-urls';
  return { before: groups.before, after: groups.after, basis, onSharedUrls };
}

function pairOf(groups: Sides<CallGroup[]>, isInTest: boolean): Pair | Mismatch {
  const { before, after } = onBothSides((side) => ofLatestVersion(groups[side]));
  if (isInTest) return countCalls(before) === countCalls(after) ? { before, after, basis: 'test' } : 'other-tests';
  if (before.some(isWarm) && after.some(isWarm))
    return pairByUrl({ before: before.filter(isWarm), after: after.filter(isWarm) }, 'warm');
  // The first call after a reload has less to warm than the first of a process.
  const first = onBothSides((side) => ({ before, after })[side].filter((it) => isCold(it) && versionOf(it) === 0));
  return first.before.length > 0 && first.after.length > 0 ? pairByUrl(first, 'first') : 'cold';
}

function whyNoSuccess(groups: CallGroup[]): Mismatch {
  const failures = groups.filter(hasFailed);
  if (failures.length === 0) return 'unfinished';
  return failures.every(({ traits }) => traits.outcome === 'skipped') ? 'skipped' : 'failed';
}

/** The names of the tests that did not pass. What they called is not compared, since they may have ended early. */
function brokenTests({ units = [] }: Profile): string[] {
  return units.filter((it) => it.kind === 'test' && !unitGroups(it).every(hasSucceeded)).map(({ name }) => name);
}

function unitsWithinTests(profile: Profile): string[] {
  const { units = [], contexts = [] } = profile;
  return contexts.flatMap((it) =>
    units[it.units[0]!]?.kind === 'test' ? it.units.slice(1).map((unit) => identityOf(units[unit]!)) : [],
  );
}

/**
 * The later run's units, and then those that only the baseline has. Assets are left out. `hidesWarmUp` is as in
 * warm-up.ts, and leaves only warm calls to compare.
 */
export function matchUnits(profiles: Sides<Profile>, hidesWarmUp: boolean): UnitMatch[] {
  const units = onBothSides((side) => (profiles[side].units ?? []).filter((unit) => !isAsset(unit)));
  const earlierUnits = groupBy(units.before, identityOf);
  const broken = new Set(SIDES.flatMap((side) => brokenTests(profiles[side])));
  // Without groups, responses and tests cannot be told apart, so all that the tests call of a unit is one pair.
  const isDetailed = SIDES.every((side) => knowsGroups(profiles[side]));
  const inTests = new Set(isDetailed ? [] : SIDES.flatMap((side) => unitsWithinTests(profiles[side])));
  const keyOf = ({ traits, test = '' }: CallGroup) => (isDetailed ? `${traits.status} ${traits.format} ${test}` : '');
  const paired = new Set<CallGroup>();

  const matches = units.after.map((unit): UnitMatch => {
    const twins = earlierUnits.get(identityOf(unit)) ?? [];
    const groups = { before: twins.flatMap(unitGroups), after: unitGroups(unit) };
    const succeeded = onBothSides((side) => groups[side].filter(hasSucceeded));
    const alike = onBothSides((side) =>
      groupBy(
        succeeded[side].filter(({ test }) => !broken.has(test!)),
        keyOf,
      ),
    );
    const recorded = [unit, ...twins].flatMap((it) => unitGroups(recordedOf(it)));
    const mixesFormats = !isDetailed && new Set(recorded.flatMap(({ traits }) => traits.format ?? [])).size > 1;
    const found = [...alike.after].flatMap(([key, after]): (Pair | Mismatch)[] => {
      if (mixesFormats) return ['unknown-formats'];
      const before = alike.before.get(key);
      const isInTest = isDetailed ? after[0]!.test !== undefined : inTests.has(identityOf(unit));
      if (!before) return [];
      const pair = pairOf({ before, after }, isInTest);
      return [hidesWarmUp && typeof pair === 'object' && pair.basis !== 'warm' ? 'other-workers' : pair];
    });
    const pairs = found.filter((it) => typeof it === 'object');
    for (const pair of pairs) for (const group of pair.before) paired.add(group);

    const failures = onBothSides((side) => currentFailures(groups[side]));
    const isBroken = failures.after.length > 0 && failures.before.length === 0 && succeeded.before.length > 0;
    const mismatchOf = (): Mismatch => {
      if (succeeded.after.length === 0) return whyNoSuccess(groups.after);
      if (twins.length === 0) return 'new';
      if (succeeded.before.length === 0) return 'no-success-before';
      const hasTests = [...succeeded.before, ...succeeded.after].some(({ test }) => test !== undefined);
      return found.find((it) => typeof it === 'string') ?? (hasTests ? 'other-tests' : 'other-response');
    };
    return {
      unit,
      after: unit,
      before: twins.find((twin) =>
        pairs[0] ? unitGroups(twin).includes(pairs[0].before[0]!) : twin.name === unit.name,
      ),
      pairs,
      mismatch: pairs.length > 0 ? undefined : mismatchOf(),
      newFailure: isBroken ? (whyNoSuccess(failures.after) as 'failed' | 'skipped') : undefined,
    };
  });

  const met = new Set(matches.map(({ before }) => before));
  const gone = units.before.filter((unit) => !met.has(unit) && !unitGroups(unit).some((group) => paired.has(group)));
  return [
    ...matches,
    ...gone.map((unit): UnitMatch => ({ unit, before: unit, after: undefined, pairs: [], mismatch: 'not-run' })),
  ];
}

/** For each context of a profile, the pairs that its work is part of, from the outermost call inwards. */
export function pairsByContext(profile: Profile, side: Side, pairs: readonly Pair[]): Pair[][] {
  const pairOfGroup = new Map(pairs.flatMap((pair) => pair[side].map((group) => [group, pair] as const)));
  return contextGroups(profile).map((groups, context) =>
    profile.contexts![context]!.phase === 'work' ? groups.flatMap((group) => pairOfGroup.get(group!) ?? []) : [],
  );
}
