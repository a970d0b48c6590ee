import * as z from 'zod/mini';
import { formatCount } from '../../base/text/numbers';
import { NONE, type Profile } from '../../model/profile/model';
import { RANK } from '../../model/query/charge';
import type { ProfileView } from '../../model/query/view';
import { lineLabel } from '../wording/labels';

const TOP = 3;
const PATH_DEPTH = 5;

const count = z.number().check(z.minimum(0));
/** `file` is a path as the profile spells it, and `label` is for people. */
const place = z.object({ file: z.string(), line: z.int(), label: z.string(), method: z.string() });
const leak = z.object({
  place,
  /** The classes of most of the live objects, the largest first. */
  classes: z.array(z.string()),
  /** The growth is that of a class over several lines, of which `place` grew most. */
  isSpread: z.boolean(),
  pids: z.array(z.int()),
  gainedObjects: count,
  objectsPerSecond: count,
  /** How the line was reached, from the line outward. */
  callPaths: z.array(z.object({ liveObjects: count, places: z.array(place) })),
  /** The innermost lines, libraries included, that made the live objects. */
  hottestFrames: z.array(z.object({ liveObjects: count, place })),
});

export type Place = z.output<typeof place>;
/** Sustained growth of the live objects of one line. A profile keeps them in `sections.leaks`. */
export type Leak = z.output<typeof leak>;

export function leaksOf({ sections }: Profile): Leak[] {
  return z.safeParse(z.array(leak), sections.leaks).data ?? [];
}

/** The leak with each file's path changed by `move`. */
export function withPaths(leak: Leak, move: (file: string) => string): Leak {
  const moved = (place: Place) => ({ ...place, file: move(place.file) });
  return {
    ...leak,
    place: moved(leak.place),
    callPaths: leak.callPaths.map((path) => ({ ...path, places: path.places.map(moved) })),
    hottestFrames: leak.hottestFrames.map((frame) => ({ ...frame, place: moved(frame.place) })),
  };
}

function placeOf(view: ProfileView, frame: number): Place {
  const { file = NONE, line = 0, method = '' } = view.profile.frames[frame] ?? {};
  return { file: view.profile.files[file]?.path ?? '', line, label: lineLabel(view, frame), method };
}

/** The charged frame and its callers: those in own code if it is, since a framework's are the same on every path. */
function callPathOf(view: ProfileView, row: number): number[] {
  const { stacks, rows } = view.profile;
  const frames: number[] = [];
  let node = view.chargedNodes('own')[rows.stack[row]!] ?? NONE;
  for (; node !== NONE && frames.length < PATH_DEPTH; node = stacks.parent[node]!) {
    const frame = stacks.frame[node]!;
    const isOfInterest = view.ranks[frame]! >= Math.max(view.ranks[frames[0]!]!, RANK.source);
    // A block and the call that it is passed to often share a line.
    const isNewLine = () => lineLabel(view, frame) !== lineLabel(view, frames.at(-1)!);
    if (frames.length === 0 || (isOfInterest && isNewLine())) frames.push(frame);
  }
  return frames;
}

/** Where the live objects of these rows come from. The rows are charged to one line. */
export function originOf(view: ProfileView, rows: number[]) {
  const { profile } = view;
  const top = <T>(valueOf: (row: number) => T, keyOf: (value: T) => string) => {
    const groups = new Map<string, { value: T; liveObjects: number }>();
    for (const row of rows) {
      const value = valueOf(row);
      const group = groups.get(keyOf(value)) ?? { value, liveObjects: 0 };
      groups.set(keyOf(value), group);
      group.liveObjects += profile.rows.figures.retainedObjects![row]!;
    }
    const ranked = [...groups.values()].sort((a, b) => b.liveObjects - a.liveObjects).slice(0, TOP);
    return ranked.filter(({ liveObjects }) => liveObjects >= ranked[0]!.liveObjects / 100);
  };
  const pathOf = (row: number) => callPathOf(view, row).map((frame) => placeOf(view, frame));
  const innermostOf = (row: number) => placeOf(view, view.chargedFrames('self')[row]!);
  return {
    place: placeOf(view, view.chargedFrames('own')[rows[0]!]!),
    classes: top((row) => profile.classes[profile.rows.class[row]!]!, String).map(({ value }) => value),
    callPaths: top(pathOf, pathText).map(({ value, liveObjects }) => ({ liveObjects, places: value })),
    hottestFrames: top(innermostOf, ({ label }) => label).map(({ value, liveObjects }) => ({
      liveObjects,
      place: value,
    })),
  };
}

function pathText(places: Place[]): string {
  return places.map(({ label }) => label).join(' ← ');
}

/** Such as `Possible leak: live objects grew by 12k, about 1,100 a second (String, Hash).` */
export function leakText({ gainedObjects, objectsPerSecond, classes, isSpread, pids }: Leak): string {
  const [amount, unit] = objectsPerSecond >= 10 ? [objectsPerSecond, 'second'] : [objectsPerSecond * 60, 'minute'];
  const growth = `grew by ${formatCount(gainedObjects)}, about ${formatCount(Number(amount.toPrecision(2)))} a ${unit}`;
  const where = pids.length > 1 ? ` across ${pids.length} processes` : '';
  return isSpread
    ? `Possible leak: live ${classes[0]} objects ${growth}${where}, on several lines and most on this one.`
    : `Possible leak: live objects from this line ${growth}${where} (${classes.join(', ')}).`;
}

/** The evidence, one line of text each, with the place that it leads to. */
export function leakDetails({ callPaths, hottestFrames }: Leak): { text: string; place: Place }[] {
  const live = (objects: number) => `${formatCount(objects)} live`;
  return [
    ...callPaths.flatMap(({ liveObjects, places }) => {
      const place = places[1] ?? places[0];
      return place ? [{ text: `Call path, ${live(liveObjects)}: ${pathText(places)}`, place }] : [];
    }),
    ...hottestFrames.map(({ liveObjects, place }) => ({
      text: `Hot frame, ${live(liveObjects)}: ${place.method} at ${place.label}`,
      place,
    })),
  ];
}
