import picomatch from 'picomatch';
import { UserError } from '../../base/user-error';
import type { Profile } from '../profile/model';
import { PHASES } from '../profile/units';
import { KEYS, type Key } from '../profile/vocabulary';
import { isPlaceKey, placeOf } from './keys';
import type { ProfileView } from './view';

/** Conditions on one key are alternatives; conditions on different keys must all hold. */
export interface Condition {
  key: Key;
  value: string;
}

export function parseCondition(text: string): Condition {
  const [, name, value] = /^\s*(\w+)\s*=(.+)$/s.exec(text) ?? [];
  const key = KEYS.find((known) => known === name);
  if (!key || !value) {
    throw new UserError(`"${text}" is not a filter.`, `Write KEY=VALUE, where KEY is one of ${KEYS.join(', ')}.`);
  }
  return checkCondition({ key, value: value.trim() });
}

/** A misspelt phase would match nothing, and its budget would pass. */
export function checkCondition(condition: Condition): Condition {
  if (condition.key !== 'phase' || PHASES.some((phase) => phase === condition.value)) return condition;
  throw new UserError(`There is no phase "${condition.value}".`, `Choose ${PHASES.join(' or ')}.`);
}

/** `*` stands for any text. Matched piece by piece, since a regular expression could backtrack for ever. */
export function nameTest(pattern: string): (name: string) => boolean {
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return (name) => name === pattern;
  return (name) => {
    let at = name.startsWith(first) ? first.length : Infinity;
    for (const piece of rest) at = name.includes(piece, at) ? name.indexOf(piece, at) + piece.length : Infinity;
    return at <= name.length - last.length && name.endsWith(last);
  };
}

/** The files that a path, a path's tail, a folder or a glob names. A whole path names that file alone. */
export function matchingFiles(view: ProfileView, pattern: string): Set<number> {
  const wanted = pattern.replace(/^\.\//, '').replace(/(?<=.)\/+$/, '');
  const matching = (test: (name: string) => boolean) =>
    new Set(view.profile.files.flatMap(({ path }, file) => (test(path) || test(view.fileName(file)) ? [file] : [])));
  const exact = matching((name) => name === wanted);
  if (exact.size > 0 || !wanted) return exact;
  const glob = picomatch(wanted, { dot: true, basename: !wanted.includes('/') });
  return matching((name) => name.endsWith(`/${wanted}`) || name.startsWith(`${wanted}/`) || glob(name));
}

function frameTest(view: ProfileView, { key, value }: Condition): (frame: number) => boolean {
  const { frames } = view.profile;
  if (key === 'gem' || key === 'method') {
    const matches = nameTest(value);
    return (frame) => matches(placeOf(view, frame)[key]);
  }
  if (key === 'file') {
    const files = matchingFiles(view, value);
    return (frame) => frame >= 0 && files.has(frames[frame]!.file);
  }
  const [, file, first, last = first] = /^(?:(.+):)?(\d+)(?:-(\d+))?$/s.exec(value) ?? [];
  if (!first) throw new UserError(`"${value}" is not a line.`, 'Write FILE:LINE, such as line=app/user.rb:12.');
  const files = file === undefined ? undefined : matchingFiles(view, file);
  return (index) => {
    const frame = frames[index];
    return !!frame && frame.line >= Number(first) && frame.line <= Number(last) && (files?.has(frame.file) ?? true);
  };
}

/** Undefined where no condition is about frames. */
export function frameFilter(view: ProfileView, where: readonly Condition[]): ((frame: number) => boolean) | undefined {
  const byKey = KEYS.filter(isPlaceKey)
    .map((key) => where.filter((condition) => condition.key === key).map((condition) => frameTest(view, condition)))
    .filter((tests) => tests.length > 0);
  return byKey.length > 0 ? (frame) => byKey.every((tests) => tests.some((test) => test(frame))) : undefined;
}

/** Whether each class, and each process, passes. */
export function rowFilter(profile: Profile, where: readonly Condition[]): { classes: boolean[]; processes: boolean[] } {
  const passes = (key: Key) => {
    const tests = where.filter((condition) => condition.key === key).map(({ value }) => nameTest(value));
    return (...names: string[]) => tests.length === 0 || tests.some((test) => names.some(test));
  };
  const [classPasses, processPasses] = [passes('class'), passes('process')];
  return {
    classes: profile.classes.map((name) => classPasses(name)),
    processes: profile.processes.map(({ pid, title }) => processPasses(String(pid), title)),
  };
}
