// What a filter that matches nothing may have been meant to name.
import { NO_UNIT } from '../profile/units';
import { matchingFiles, nameTest, type Condition } from './filter';
import { placeOf } from './keys';
import type { ProfileView } from './view';

const MOST_SHOWN = 3;
const LONGEST_COMPARED = 200;

/** Without the differences that come from typing or pasting. */
export const loosely = (name: string) =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^[\s:]+|[\s.,]+$/g, '');

/** The names that a condition on this key is matched against. */
function namesUnder(view: ProfileView, key: Condition['key']): string[] {
  const { classes, frames, files, processes, units = [], contexts = [] } = view.profile;
  if (key === 'class') return classes;
  if (key === 'unit') return [...units.map(({ name }) => name), NO_UNIT];
  if (key === 'format') return units.flatMap(({ groups = [] }) => groups.flatMap(({ traits }) => traits.format ?? []));
  if (key === 'field') return contexts.flatMap(({ field }) => field ?? []);
  if (key === 'process') return processes.flatMap(({ pid, title }) => [String(pid), title]);
  if (key === 'file' || key === 'line') return files.map((_, file) => view.fileName(file));
  return key === 'phase' ? [] : [...new Set(frames.map((_, frame) => placeOf(view, frame)[key]))];
}

/** The fewest letters to add, remove or replace so that `wanted` occurs somewhere in `name`. */
function editsToOccur(wanted: string, name: string): number {
  let costs = new Array<number>(name.length + 1).fill(0);
  for (let at = 0; at < wanted.length; at++) {
    const next = [at + 1];
    for (let end = 0; end < name.length; end++)
      next.push(Math.min(costs[end]! + Number(wanted[at] !== name[end]), costs[end + 1]! + 1, next[end]! + 1));
    costs = next;
  }
  return Math.min(...costs);
}

function nearest(names: string[], value: string): string[] {
  const wanted = loosely(value.replaceAll('*', '')).slice(-LONGEST_COMPARED);
  const mostEdits = wanted.length < 4 ? 0 : Math.min(Math.ceil(wanted.length / 5), 4);
  const ranked = [...new Set(wanted ? names : [])]
    .map((name) => ({ name, edits: editsToOccur(wanted, loosely(name).slice(-LONGEST_COMPARED)) }))
    .filter(({ edits }) => edits <= mostEdits)
    .sort(
      (a, b) => a.edits - b.edits || Math.abs(a.name.length - wanted.length) - Math.abs(b.name.length - wanted.length),
    );
  return ranked
    .filter(({ edits }) => edits === ranked[0]!.edits)
    .slice(0, MOST_SHOWN)
    .map(({ name }) => name);
}

/** For each condition that names nothing in the profile, a sentence with the nearest names, if there are any. */
export function nearMatches(view: ProfileView, where: readonly Condition[] = []): string[] {
  return where.flatMap(({ key, value }) => {
    const wanted = key === 'line' ? /^(.+):[\d-]+$/s.exec(value)?.[1] : value;
    const isFile = key === 'file' || key === 'line';
    const names = namesUnder(view, key);
    if (!wanted || (isFile ? matchingFiles(view, wanted).size > 0 : names.some(nameTest(wanted)))) return [];
    const near = nearest(names, wanted).map((name) => `"${name}"`);
    return near.length > 0 ? `Near matches of the ${isFile ? 'file' : key} "${wanted}": ${near.join(', ')}.` : [];
  });
}
