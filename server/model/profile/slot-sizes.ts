import type { Profile } from './model';

/** `sections.slotSized`: the names of the classes of which some objects hold more than the slot that was counted. */
export function slotSizedClasses({ sections: { slotSized } }: Pick<Profile, 'sections'>): Set<string> {
  return new Set(Array.isArray(slotSized) ? slotSized.filter((name) => typeof name === 'string') : []);
}

/** Undefined, which leaves the section out, where there are none. */
export function slotSizedSection(...groups: Iterable<string>[]): string[] | undefined {
  const names = new Set(groups.flatMap((group) => [...group]));
  return names.size > 0 ? [...names] : undefined;
}
