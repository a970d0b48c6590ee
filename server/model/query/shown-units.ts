// A profile's units as people are shown them: one for each format of an action, one for all assets, and each with the
// figures of its typical call. Rows and stacks stay as they are, so whatever reads the result needs to know of none of this.
import { ASSET_PATH } from '../frameworks/rails/units';
import { countsOf, hasSucceeded, isWarm, isWhole, joinGroups, ofLatestVersion, traitsIn } from '../profile/call-groups';
import type { Profile } from '../profile/model';
import type { CallGroup, CallTraits, Context, Unit } from '../profile/units';
import { contextGroups, unitGroups } from './context-groups';

export const ASSETS = '(assets)';

const ICON_PATH = /^(GET|HEAD) \/(favicon|apple-touch-icon)[^/]*$/;
const ASSET_FORMATS = new Set([
  'css',
  'js',
  'ico',
  'png',
  'jpeg',
  'gif',
  'svg',
  'webp',
  'avif',
  'woff',
  'woff2',
  'ttf',
]);

const formatsOf = ({ groups = [] }: Unit) => [...new Set(groups.flatMap(({ traits }) => traits.format ?? []))];

/** A request that no action or route served, for a file that a page refers to. */
export function isAsset(unit: Unit): boolean {
  const { kind, name, frame } = unit;
  if (kind !== 'request' || frame !== undefined) return false;
  if (name === ASSETS || ASSET_PATH.test(name) || ICON_PATH.test(name)) return true;
  const formats = formatsOf(unit);
  return /^(GET|HEAD) \//.test(name) && formats.length > 0 && formats.every((format) => ASSET_FORMATS.has(format));
}

const orAll = (groups: CallGroup[], isWanted: (group: CallGroup) => boolean) =>
  groups.some(isWanted) ? groups.filter(isWanted) : groups;

/**
 * The calls that "per call" means. Each of these holds where any call allows: they succeeded, answered with a page and
 * not with a redirect or a refusal, ran the latest code, and were warm.
 */
export function typicalGroups(groups: CallGroup[]): CallGroup[] {
  const succeeded = orAll(groups.filter(isWhole), hasSucceeded);
  const bestStatus = succeeded.reduce((best, { traits }) => Math.min(best, traits.status ?? Infinity), Infinity);
  return orAll(ofLatestVersion(orAll(succeeded, ({ traits }) => traits.status === bestStatus)), isWarm);
}

function namer(unit: Unit): (traits: CallTraits) => string {
  if (isAsset(unit)) return () => ASSETS;
  const hasSeveral = formatsOf(unit).length > 1;
  return ({ format }) => (hasSeveral && format && format !== 'html' ? `${unit.name} (${format})` : unit.name);
}

/** Whether people are shown a unit of this name. */
export function hasShownUnit({ units = [] }: Profile, name: string): boolean {
  const candidates = units.filter((unit) => name === ASSETS || name.startsWith(unit.name));
  return candidates.some((unit) => unitGroups(unit).some(({ traits }) => namer(unit)(traits) === name));
}

/** The new units, and the index among them of a call of each old one. */
function regroup(recorded: Unit[]) {
  const units: Unit[] = [];
  const indexes = new Map<string, number>();
  const namers = recorded.map(namer);
  const indexOf = (unit: number, traits: CallTraits): number => {
    const [from, name] = [recorded[unit]!, namers[unit]!(traits)];
    const identity = `${from.kind} ${name}`;
    if (!indexes.has(identity)) {
      indexes.set(identity, units.length);
      const shown = { recorded: from, typical: [] };
      units.push({ ...from, name, groups: from.groups || name === ASSETS ? [] : undefined, shown });
    }
    return indexes.get(identity)!;
  };
  recorded.forEach((unit, index) => {
    if (unitGroups(unit).length === 0) indexOf(index, {});
    for (const group of unitGroups(unit)) units[indexOf(index, group.traits)]!.groups?.push(group);
  });
  return { units, indexOf };
}

function withTypicalCalls(unit: Unit): Unit {
  // Each asset has a first call of its own, and none is typical of the others.
  const isMixed = unit.name === ASSETS;
  const groups = isMixed ? joinGroups(unit.groups!) : unitGroups(unit);
  const typical = isMixed ? groups.filter(isWhole) : typicalGroups(groups);
  const counts = { ...countsOf(typical), cutCalls: unit.groups ? countsOf(groups).cutCalls : unit.cutCalls };
  return { ...unit, ...counts, groups: unit.groups && groups, shown: { ...unit.shown!, typical } };
}

export function withShownUnits(profile: Profile): Profile {
  if (!profile.units?.length || profile.units[0]!.shown) return profile;
  const { units: regrouped, indexOf } = regroup(profile.units);
  const groups = contextGroups(profile);
  const moved = profile.contexts!.map((context, at): Context => {
    const traits = context.units.map((unit, depth) => groups[at]![depth]?.traits ?? traitsIn(context, unit));
    const units = context.units.map((unit, depth) => indexOf(unit, traits[depth]!));
    return { ...context, units, traits, firstCalls: units.filter((_, depth) => traits[depth]!.isCold) };
  });

  const units = regrouped.map(withTypicalCalls);
  const typical = new Set(units.flatMap(({ shown }) => shown!.typical));
  const contexts = moved.map((context, at) => {
    const isTypical = (unit: number, depth: number) => units[unit]!.name === ASSETS || typical.has(groups[at]![depth]!);
    return { ...context, atypical: context.units.filter((unit, depth) => !isTypical(unit, depth)) };
  });
  return { ...profile, units, contexts };
}
