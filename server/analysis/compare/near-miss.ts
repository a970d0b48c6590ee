import { UserError } from '../../base/user-error';
import type { Profile } from '../../model/profile/model';
import { nameTest, type Condition } from '../../model/query/filter';
import { loosely } from '../../model/query/near-matches';

function namesOf({ classes, frames, files }: Profile, { key }: Condition): string[] {
  if (key === 'class') return classes;
  if (key === 'method') return frames.map(({ method }) => method);
  return key === 'gem' ? files.flatMap(({ gem }) => gem ?? []) : [];
}

/** A name that allocated nothing passes its budget. One that was only typed differently must not. */
export function refuseNearMisses(profile: Profile, where: Condition[]): void {
  for (const condition of where) {
    const { key, value } = condition;
    const names = [...new Set(namesOf(profile, condition))];
    if (names.some(nameTest(value))) continue;
    const isAlike = nameTest(loosely(value));
    const meant = names.find((name) => isAlike(loosely(name)));
    if (meant)
      throw new UserError(`A budget names the ${key} "${value}", which matches nothing.`, `Write it as in "${meant}".`);
  }
}
