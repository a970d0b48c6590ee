// Finds the group of calls that each context's allocations belong to.
import { groupKey, groupsOf, isWhole, testAround, traitsIn, traitsKey } from '../profile/call-groups';
import type { Profile } from '../profile/model';
import type { CallGroup, CallTraits, Context, Unit } from '../profile/units';

/** For each context, a group for each of its units. There is none for a call that nothing has counted. */
export type ContextGroups = (CallGroup | undefined)[][];

const groupsOfUnits = new WeakMap<Unit, CallGroup[]>();

/** Like `groupsOf`, but the same objects each time, so that they can be kept in sets. */
export function unitGroups(unit: Unit): CallGroup[] {
  const recorded = unit.shown && !unit.groups ? unit.shown.recorded : unit;
  if (!groupsOfUnits.has(recorded)) groupsOfUnits.set(recorded, groupsOf(recorded));
  return groupsOfUnits.get(recorded)!;
}

/** Malloc's figures and a forked child's are filed before the response is known, so they match without it. */
const withoutResponse = ({ isCold, outcome, version }: CallTraits) => `any ${traitsKey({ isCold, outcome, version })}`;

/** Stands for the name of the test in a context that is `withoutTest`. Any group with the same traits then does. */
const ANY_TEST = '\0';

function finderFor(unit: Unit): (traits: CallTraits, test?: string) => CallGroup | undefined {
  const groups = unitGroups(unit);
  if (!unit.groups) return (traits) => groups.find((it) => it.traits.isCold === traits.isCold && !traits.outcome);
  const byKey = new Map(groups.map((group) => [groupKey(group), group]));
  for (const group of groups.filter(isWhole)) byKey.set(withoutResponse(group.traits) + (group.test ?? ''), group);
  for (const group of groups) if (group.test) byKey.set(groupKey({ ...group, test: ANY_TEST }), group);
  return (traits, test) => byKey.get(groupKey({ traits, test })) ?? byKey.get(withoutResponse(traits) + (test ?? ''));
}

const known = new WeakMap<Context[], ContextGroups>();

export function contextGroups({ contexts = [], units = [] }: Pick<Profile, 'contexts' | 'units'>): ContextGroups {
  if (!known.has(contexts)) {
    const finders = units.map(finderFor);
    const groupsIn = (context: Context) =>
      context.units.map((unit) => {
        const find = (test?: string) => finders[unit]!(traitsIn(context, unit), test);
        return (context.withoutTest && find(ANY_TEST)) || find(testAround(units, context.units, unit));
      });
    known.set(contexts, contexts.map(groupsIn));
  }
  return known.get(contexts)!;
}
