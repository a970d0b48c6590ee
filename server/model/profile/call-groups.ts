// Calls of one unit differ: in warmth, outcome, response and version of the code. Those that are alike form a group.
import { groupBy } from '../../base/group-by';
import { sum } from '../../base/sum';
import type { CallGroup, CallPeaks, CallTimes, CallTraits, Context, Sizes, Unit, UrlCalls } from './units';

export function traitsKey({ isCold, outcome, format, status, version }: CallTraits): string {
  return [isCold || '', outcome, format, status, version].join(' ');
}

export const groupKey = ({ traits, test }: Pick<CallGroup, 'traits' | 'test'>) => `${traitsKey(traits)} ${test ?? ''}`;

export const hasSucceeded = ({ traits }: CallGroup) => traits.outcome === undefined;
export const hasFailed = ({ traits }: CallGroup) => traits.outcome === 'failed' || traits.outcome === 'skipped';
export const isWhole = ({ traits }: CallGroup) => traits.outcome !== 'unfinished';
export const isCold = ({ traits }: CallGroup) => traits.isCold === true;
export const isWarm = (group: CallGroup) => !isCold(group);
export const mayHaveBeenLast = ({ wasLast }: CallGroup) => wasLast === true;
export const versionOf = ({ traits }: CallGroup) => traits.version ?? 0;

export const countCalls = (groups: readonly CallGroup[]) => sum(groups.map(({ calls }) => calls));

export function ofLatestVersion<Group extends CallGroup>(groups: readonly Group[]): Group[] {
  const latest = groups.reduce((most, group) => Math.max(most, versionOf(group)), 0);
  return groups.filter((group) => versionOf(group) === latest);
}

/** The sum of a figure, or undefined if no group has it. */
export function sumOf(groups: readonly CallGroup[], figure: 'queries' | 'cachedQueries'): number | undefined {
  return groups.some((group) => group[figure] !== undefined)
    ? sum(groups.map((group) => group[figure] ?? 0))
    : undefined;
}

/** Gives each size once. */
export function joinSizes(sizes: Sizes): Sizes {
  const joined = new Map<number, number>();
  for (const [objects, calls] of sizes) joined.set(objects, (joined.get(objects) ?? 0) + calls);
  return [...joined];
}

/** Gives each URL once. */
export function joinUrls(urls: readonly UrlCalls[]): UrlCalls[] {
  const joined = new Map<number, UrlCalls>();
  for (const url of urls) {
    const { calls = 0, objects = 0, queries = 0 } = joined.get(url.hash) ?? {};
    joined.set(url.hash, {
      ...url,
      calls: calls + url.calls,
      objects: objects + url.objects,
      queries: queries + url.queries,
    });
  }
  return [...joined.values()];
}

const mostObjects = (groups: readonly CallGroup[]) => groups.reduce((most, it) => Math.max(most, it.maxObjects), 0);

/** Undefined unless every group has peaks. */
export function joinPeaks(groups: readonly CallGroup[]): CallPeaks | undefined {
  const all = groups.flatMap(({ peaks }) => peaks ?? []);
  if (all.length === 0 || all.length < groups.length) return undefined;
  return all.reduce((a, b) => ({
    mostBytes: Math.max(a.mostBytes, b.mostBytes),
    mostCeilingBytes: Math.max(a.mostCeilingBytes, b.mostCeilingBytes),
    ceilingSum: a.ceilingSum + b.ceilingSum,
    measuredCalls: a.measuredCalls + b.measuredCalls,
    measuredSum: a.measuredSum + b.measuredSum,
  }));
}

/** Undefined unless every group has times. */
export function joinTimes(groups: readonly CallGroup[]): CallTimes | undefined {
  const all = groups.flatMap(({ times }) => times ?? []);
  if (all.length === 0 || all.length < groups.length) return undefined;
  const total = (figure: keyof CallTimes) => sum(all.map((times) => times[figure] ?? 0));
  return {
    ms: total('ms'),
    msSquares: total('msSquares'),
    cpuMs: total('cpuMs'),
    gcMs: total('gcMs'),
    queryMs: all.some(({ queryMs }) => queryMs !== undefined) ? total('queryMs') : undefined,
  };
}

/** Gives each group once. */
export function joinGroups(groups: readonly CallGroup[]): CallGroup[] {
  return [...groupBy(groups, groupKey).values()].map((alike) => ({
    ...alike[0]!,
    calls: countCalls(alike),
    queries: sumOf(alike, 'queries'),
    cachedQueries: sumOf(alike, 'cachedQueries'),
    maxObjects: mostObjects(alike),
    peaks: joinPeaks(alike),
    times: joinTimes(alike),
    sizes: joinSizes(alike.flatMap(({ sizes }) => sizes)),
    urls: alike.some(({ urls }) => urls) ? joinUrls(alike.flatMap(({ urls = [] }) => urls)) : undefined,
    wasLast: alike.some(({ wasLast }) => wasLast) || undefined,
  }));
}

/** A unit's own counts, as they follow from some of its groups. */
export function countsOf(groups: readonly CallGroup[]) {
  const whole = groups.filter(isWhole);
  const queries = sumOf(groups, 'queries') === undefined ? undefined : (sumOf(whole, 'queries') ?? 0);
  return {
    calls: countCalls(whole),
    firstCalls: countCalls(whole.filter(isCold)),
    cutCalls: countCalls(groups) - countCalls(whole) || undefined,
    queries,
    firstQueries: queries === undefined ? undefined : (sumOf(whole.filter(isCold), 'queries') ?? 0),
    maxObjects: mostObjects(whole),
    sizes: joinSizes(whole.flatMap(({ sizes }) => sizes)),
  } satisfies Partial<Unit>;
}

/** A profile without groups knows only which calls were first, and not how large each was or which came last. */
export function groupsOf(unit: Unit): CallGroup[] {
  if (unit.groups) return unit.groups;
  const { calls, firstCalls, queries, firstQueries = 0, maxObjects, sizes } = unit;
  const share = (amount: number) => (queries === undefined ? undefined : amount);
  return [
    {
      traits: { isCold: true },
      calls: firstCalls,
      queries: share(firstQueries),
      maxObjects,
      sizes: calls === firstCalls ? sizes : [],
    },
    {
      traits: {},
      wasLast: true,
      calls: calls - firstCalls,
      queries: share((queries ?? 0) - firstQueries),
      maxObjects,
      sizes,
    },
  ].filter((group) => group.calls > 0);
}

/** Of the call of `unit`, which must be one of the context's. */
export function traitsIn({ units, traits, firstCalls }: Context, unit: number): CallTraits {
  return traits?.[units.indexOf(unit)] ?? (firstCalls.includes(unit) ? { isCold: true } : {});
}

/** The name of the test around the call of `unit`, if there is one. */
export function testAround(all: readonly Unit[], units: readonly number[], unit: number): string | undefined {
  const outer = units.slice(0, units.indexOf(unit)).map((index) => all[index]!);
  return outer.find(({ kind }) => kind === 'test')?.name;
}

const FORMAT_NAMES: Record<string, string> = {
  'text/plain': 'text',
  'text/javascript': 'js',
  'application/javascript': 'js',
  'text/vnd.turbo-stream.html': 'turbo_stream',
  'image/vnd.microsoft.icon': 'ico',
  'image/x-icon': 'ico',
};

/** Such as `atom` for `application/atom+xml`. */
export function formatName(mediaType: string): string {
  if (mediaType.endsWith('+json')) return 'json';
  return FORMAT_NAMES[mediaType] ?? mediaType.replace(/^.*\/(x-)?|\+.*$/g, '');
}

/** One unit as two processes, or two runs, saw it. */
export function joinUnits(a: Unit, b: Unit): Unit {
  const frame = b.frame ?? a.frame;
  if (a.groups && b.groups) {
    const groups = joinGroups([...a.groups, ...b.groups]);
    return { ...a, ...countsOf(groups), groups, frame };
  }
  const add = (field: 'cutCalls' | 'queries' | 'firstQueries') =>
    a[field] === undefined && b[field] === undefined ? undefined : (a[field] ?? 0) + (b[field] ?? 0);
  return {
    ...a,
    calls: a.calls + b.calls,
    firstCalls: a.firstCalls + b.firstCalls,
    cutCalls: add('cutCalls'),
    queries: add('queries'),
    firstQueries: add('firstQueries'),
    maxObjects: Math.max(a.maxObjects, b.maxObjects),
    sizes: joinSizes([...a.sizes, ...b.sizes]),
    groups: undefined,
    frame,
  };
}
