import { formatBytes, formatInteger } from '../../base/text/numbers';
import type { Profile } from '../../model/profile/model';
import { processCount } from '../../model/profile/processes';
import { matchingFiles, type Condition } from '../../model/query/filter';
import type { ProfileView } from '../../model/query/view';
import { caveats } from '../wording/phrases';
import { slotNotes, slotSizedAmong } from '../wording/slot-sizes';
import { joinPaths } from './holders';
import {
  asksForHolders,
  findRetention,
  pathText,
  type Amount,
  type Retention,
  type RetentionPath,
  type RetentionQuery,
} from './retention';
import type { HeapSnapshot } from './section';

/** "Why is this retained?" in words. All of it is plain text. */
export interface Explanation {
  retention: Retention;
  title: string;
  summary: string;
  /** The largest paths. */
  paths: RetentionPath[];
  notes: string[];
}

/** Nearly every line keeps a few of the VM's caches, which would crowd out the answer. */
const NOTABLE_SHARE = 0.01;

export function notablePaths({ paths }: Pick<Retention, 'paths'>): RetentionPath[] {
  return paths.filter(({ heldBytes }) => heldBytes >= paths[0]!.heldBytes * NOTABLE_SHARE);
}

export function countOf(count: number, noun: string): string {
  return `${formatInteger(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function amountText({ objects, bytes }: Amount): string {
  return `${countOf(objects, 'object')} (${formatBytes(bytes)})`;
}

/** Such as `1,000 objects (80 kB), holding 343 kB`. */
export function figuresText(path: RetentionPath): string {
  const held = formatBytes(path.heldBytes);
  const { heldBytes, bytes, otherPaths } = path;
  const others = otherPaths ? ` on this and ${countOf(otherPaths, 'more path')} through the same collection` : '';
  return amountText(path) + others + (heldBytes > bytes && held !== formatBytes(bytes) ? `, holding ${held}` : '');
}

/** The start of the path through which most is held, where that is more than the objects asked about hold. */
export function mainHolder({ root, steps, heldBytes }: RetentionPath): { path: string; heldBytes: number } | undefined {
  const most = Math.max(...steps.slice(0, -1).map((step) => step.heldBytes));
  if (most <= heldBytes) return undefined;
  const length = steps.findIndex((step) => step.heldBytes === most) + 1;
  return { path: pathText(root, steps.slice(0, length)), heldBytes: most };
}

/** Which heap the figures describe, and what is known to be missing from it. */
export function snapshotNotes(profile: Profile, snapshots: HeapSnapshot[]): string[] {
  const latest = snapshots
    .flatMap(({ takenAt }) => takenAt ?? [])
    .sort()
    .at(-1);
  const when = latest && `${latest.slice(0, 10)} ${latest.slice(11, 19)} UTC`;
  const count = processCount(profile);
  const source =
    count === 1
      ? `From the snapshot of ${when}.`
      : `From ${snapshots.length} of the ${count} processes, added up. The latest snapshot is of ${when}.`;
  // That one is about the running figures. A snapshot follows a full GC.
  const warnings = profile.warnings.filter(({ code }) => code !== 'still-running');
  return [...(when ? [source] : []), ...caveats({ ...profile, warnings })];
}

function subjectOf(where: readonly Condition[]): string {
  const valuesOf = (wanted: (key: string) => boolean) =>
    where.filter(({ key }) => wanted(key)).map(({ value }) => value);
  const classes = valuesOf((key) => key === 'class').join(' and ');
  const places = valuesOf((key) => key !== 'class' && key !== 'process').join(', ');
  return `${classes ? `${classes} objects` : 'objects'}${places ? ` from ${places}` : ''}`;
}

function* remainders(retention: Retention, hidden: RetentionPath[], isHolders: boolean): Generator<string> {
  const { otherPaths, unreachable, runtime, unrecorded, snapshots } = retention;
  const rest = hidden.reduce(
    (sum, { objects, bytes }) => ({ objects: sum.objects + objects, bytes: sum.bytes + bytes }),
    otherPaths,
  );
  if (rest.objects > 0 && !isHolders) yield `Smaller paths lead to ${amountText(rest)}.`;
  if (runtime.objects > 0 && isHolders) yield `Not listed: ${amountText(runtime)} of classes, code and VM data.`;
  if (unreachable.objects > 0 && snapshots.every(({ hasRoots }) => hasRoots)) {
    yield `No known GC root leads to ${amountText(unreachable)}: most likely garbage that was not collected yet.`;
  }
  if (unrecorded.objects > 0) yield `Left out: ${amountText(unrecorded)} allocated while nothing was recorded.`;
}

function* unknownFiles(view: ProfileView, where: readonly Condition[]): Generator<string> {
  for (const { key, value } of where) {
    const file = key === 'line' ? /^(.+):[\d-]+$/s.exec(value)?.[1] : key === 'file' ? value : undefined;
    if (file && matchingFiles(view, file).size === 0) yield `The profile has no file ${file}.`;
  }
}

export interface Wording {
  /** Names what is asked about, if the conditions do it badly. */
  subject?: string;
  /** The paths through one collection are then one. */
  isForPeople?: boolean;
}

/** `top` is the most paths to show, or 0 for every one. */
export function explain(
  view: ProfileView,
  query: RetentionQuery,
  top: number,
  { subject, isForPeople }: Wording = {},
): Explanation {
  let retention = findRetention(view, query);
  const notes: string[] = [];
  // Asked about one thing, people want to hear of it, even if it is not theirs by the usual rules.
  if (retention.totals.objects === 0 && retention.unrecorded.objects > 0) {
    retention = findRetention(view, { ...query, all: true });
    notes.push('All of them were allocated while nothing was recorded.');
  } else if (retention.totals.objects === 0 && query.charge !== 'total') {
    retention = findRetention(view, { ...query, charge: 'total' });
    if (retention.totals.objects > 0) notes.push('These are charged to other lines, and have this one on their stack.');
  }
  const isHolders = asksForHolders(query.where);
  const { totals, snapshots } = retention;
  const all = isForPeople && top > 0 && !isHolders ? joinPaths(retention.paths) : retention.paths;
  const paths = top > 0 ? notablePaths({ paths: all }).slice(0, top) : all;
  if (totals.objects === 0) notes.push(...unknownFiles(view, query.where));
  const counts = [...retention.classCounts].map(([name, objects]) => ({ name, objects }));
  notes.push(...slotNotes(slotSizedAmong(view.profile, counts, totals.objects), view.profile));
  return {
    retention,
    title: isHolders ? 'The largest holders' : `What retains ${subject ?? subjectOf(query.where)}`,
    summary: totals.objects > 0 ? `${amountText(totals)} in the heap.` : 'The heap has no such objects.',
    paths,
    notes: [
      ...notes,
      ...remainders(retention, all.slice(paths.length), isHolders),
      ...snapshotNotes(view.profile, snapshots),
    ],
  };
}
