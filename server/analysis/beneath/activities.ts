// Puts a library's frames into its users' words, with what is known of the frameworks.
import { known, matchesFrame } from '../../model/frameworks';
import type { Frame, Profile } from '../../model/profile/model';
import { entryAt } from '../../model/query/pass-through';
import type { ProfileView } from '../../model/query/view';

const [ACTIVITIES, PLUMBING, FAMILIAR_NAMES] = [known('activities'), known('plumbing'), known('familiarNames')];

/** What a framework is doing in this frame, if that has a name. */
export function activityOf({ profile, entries }: ProfileView, index: number): string | undefined {
  const frame = profile.frames[index]!;
  if (entries[index]) return entryAt(profile, frame)?.activity;
  const file = profile.files[frame.file]?.path ?? '';
  return ACTIVITIES.find((activity) => matchesFrame(activity, frame.method, file))?.name;
}

/** Whether a library's frame only forwards a call, so that the next one says more. */
export function isPlumbing({ files }: Profile, { method, file }: Frame): boolean {
  return PLUMBING.some((test) => matchesFrame(test, method, files[file]?.path ?? ''));
}

/** A method as its caller knows it: `Order#customer` is defined in a module that Rails generates. */
export function familiarName(method: string): string {
  return FAMILIAR_NAMES.reduce((name, [label, replacement]) => name.replace(label, replacement), method);
}
