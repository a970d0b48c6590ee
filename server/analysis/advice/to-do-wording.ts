// Makes text and records of a list of what to do.
import { formatCount, formatShare } from '../../base/text/numbers';
import type { Profile } from '../../model/profile/model';
import { isDeep } from '../../model/query/method-calls';
import { CALL_NOUNS } from '../wording/calls';
import { headline } from '../wording/phrases';
import type { Advice } from './advice';
import type { CostlyMethod } from './costliest-methods';
import type { Cost } from './threshold';
import type { Entry, ToDo } from './to-do';

type List = ToDo<{ advice: Advice }>;
type AnyEntry = Entry<{ advice: Advice }>;

const rounded = ({ objects, bytes }: Cost): Cost => ({ objects: Math.round(objects), bytes: Math.round(bytes) });

const isBound = ({ items }: AnyEntry) => items.some(({ advice }) => advice.bound === 'upper');

function scopeText({ units }: Profile, { unit }: List): { per: string; whole: string } {
  const { kind, name } = units?.[unit ?? -1] ?? {};
  return kind ? { per: ` per ${CALL_NOUNS[kind]}`, whole: `${name}'s` } : { per: '', whole: "the run's" };
}

/** Such as `9.3% of objects`. Empty for an entry that only lowers what is held. */
export function entryShareText(entry: AnyEntry): string {
  const { metric, fraction } = entry.share;
  return fraction > 0 ? `${isBound(entry) ? 'up to ' : ''}${formatShare(fraction)} of ${metric}` : '';
}

/** Empty where the entry's one piece of advice says the same. */
export function entrySentence(profile: Profile, list: List, entry: AnyEntry): string {
  const { items, saves, isReduced } = entry;
  if (saves.objects === 0 || (items.length === 1 && !isReduced)) return '';
  const subject = isReduced ? 'Once the entries above are done, this one' : 'In all, this entry';
  const { per, whole } = scopeText(profile, list);
  const amount = `${isBound(entry) ? 'up to ' : ''}${headline(profile, rounded(saves))}`;
  return `${subject} saves ${amount}${per}, ${formatShare(entry.share.fraction)} of ${whole} ${entry.share.metric}.`;
}

/** Such as `24%`, of the objects. */
export function listShareText({ entries, saves, total }: List): string {
  return `${entries.some(isBound) ? 'up to ' : ''}${formatShare(saves.objects / Math.max(total.objects, 1))}`;
}

/** Empty if the list saves no objects. */
export function listSentence(profile: Profile, list: List): string {
  const { per, whole } = scopeText(profile, list);
  if (list.saves.objects === 0) return '';
  return `Together they save ${listShareText(list)} of ${whole} objects: ${headline(profile, rounded(list.saves))}${per}.`;
}

export function methodText({ method, objects, share }: CostlyMethod): string {
  return `${method} (${formatCount(objects)} objects, ${formatShare(share)})`;
}

export const offersDeeperLook = (profile: Profile) => !isDeep(profile) && profile.run.producer === 'heapline';

/** The fields that programs read, as docs/cli.md lists them. `indexOf` gives a piece's place in their list of advice. */
export function toDoRecord<Item extends { advice: Advice }>(
  profile: Profile,
  list: ToDo<Item>,
  indexOf: (item: Item) => number,
) {
  return {
    unit: profile.units?.[list.unit ?? -1]?.name ?? null,
    ...rounded(list.saves),
    totalObjects: Math.round(list.total.objects),
    totalBytes: Math.round(list.total.bytes),
    entries: list.entries.map(({ items, saves }) => ({ ...rounded(saves), advice: items.map(indexOf) })),
  };
}
