import * as z from 'zod/mini';
import { FIRST_ISSUE } from '../../base/input/first-issue';
import { formatBytes, formatCount } from '../../base/text/numbers';
import type { Profile } from '../../model/profile/model';
import { MEASURES, type Measure } from './live-counts';

const count = z.number().check(z.minimum(0));
/** `file` is a path as the profile spells it, and `label` is for people. */
const place = z.object({ file: z.string(), line: z.int(), label: z.string(), method: z.string() });
const live = { liveObjects: count, liveBytes: z.optional(count) };
const leak = z.object({
  place,
  /** The classes that grow, the fastest first. */
  classes: z.array(z.string()),
  /** What grew by the rule. Without it, the objects did, and there are no figures of bytes. */
  measures: z.optional(z.array(z.enum(MEASURES))),
  /** The growth is that of a class over several lines, of which `place` grew most. */
  isSpread: z.boolean(),
  /** It is malloc's memory outside any object. Its place has no file unless the run tracked malloc. */
  isNative: z.optional(z.boolean()),
  /** For a leak of objects: how much native memory grew beside them. */
  nativeBytes: z.optional(count),
  /** The path to the collection that grows, and the other lines whose objects it keeps. */
  holder: z.optional(z.string()),
  otherPlaces: z.optional(z.array(place)),
  pids: z.array(z.int()),
  gainedObjects: count,
  objectsPerSecond: count,
  gainedBytes: z.optional(count),
  bytesPerSecond: z.optional(count),
  /** How the line was reached, from the line outward. */
  callPaths: z.array(z.object({ ...live, places: z.array(place) })),
  /** The innermost lines, libraries included, that made the live objects. */
  hottestFrames: z.array(z.object({ ...live, place })),
});

export type Place = z.output<typeof place>;
/** Sustained growth of the live objects or bytes of one line. A profile keeps them in `sections.leaks`. */
export type Leak = z.output<typeof leak>;

export function leaksOf({ sections }: Profile): Leak[] {
  return z.safeParse(z.array(leak), sections.leaks, FIRST_ISSUE).data ?? [];
}

/** The leak with each file's path changed by `move`. */
export function withPaths(leak: Leak, move: (file: string) => string): Leak {
  const moved = (place: Place) => ({ ...place, file: move(place.file) });
  return {
    ...leak,
    place: moved(leak.place),
    otherPlaces: leak.otherPlaces?.map(moved),
    callPaths: leak.callPaths.map((path) => ({ ...path, places: path.places.map(moved) })),
    hottestFrames: leak.hottestFrames.map((frame) => ({ ...frame, place: moved(frame.place) })),
  };
}

export function pathText(places: Place[]): string {
  return places.map(({ label }) => label).join(' ← ');
}

/** The measure that a leak is told in. */
export function measureOf({ measures }: Leak): Measure {
  return measures?.[0] ?? 'objects';
}

export function gainOf(leak: Leak): number {
  return measureOf(leak) === 'objects' ? leak.gainedObjects : (leak.gainedBytes ?? 0);
}

/** Such as `12k objects` or `160 MB`. */
export function amountText(amount: number, measure: Measure): string {
  return measure === 'objects' ? `${formatCount(amount)} objects` : formatBytes(amount);
}

/** Such as `+160 MB (String)`. */
export function growthText(leak: Leak): string {
  const amounts = (leak.measures ?? ['objects']).map((measure) =>
    amountText(measure === 'objects' ? leak.gainedObjects : (leak.gainedBytes ?? 0), measure),
  );
  return `+${amounts.join(', +')} (${leak.classes.join(', ')})`;
}

/** Such as `Possible leak: live objects from this line grew by 12k, about 1,100 a second (String, Hash).` */
export function leakText(leak: Leak): string {
  const { classes, isSpread, pids, gainedObjects, gainedBytes = 0 } = leak;
  const measure = measureOf(leak);
  const [format, perSecond] =
    measure === 'objects' ? [formatCount, leak.objectsPerSecond] : [formatBytes, leak.bytesPerSecond ?? 0];
  const [rate, unit] = perSecond >= 10 ? [perSecond, 'second'] : [perSecond * 60, 'minute'];
  const where = pids.length > 1 ? ` across ${pids.length} processes` : '';
  const growth = `grew by ${format(gainOf(leak))}, about ${format(Number(rate.toPrecision(2)))} a ${unit}${where}`;
  if (leak.isNative) {
    return leak.place.file
      ? `Possible leak: native memory ${growth}, most of it from this line.`
      : `Possible leak: native memory, which no Ruby object accounts for, ${growth}. A run with --malloc names the line.`;
  }
  const others = leak.otherPlaces?.length ? ` and ${leak.otherPlaces.length} more` : '';
  const isOneBuffer = measure === 'bytes' && gainedObjects === 0 && !isSpread;
  const sentences = [
    isSpread
      ? `Possible leak: live ${classes[0]} ${measure} ${growth}, on several lines and most on this one.`
      : `Possible leak: live ${measure} from this line${others} ${growth} (${classes.join(', ')}).`,
    leak.measures?.length === 2 && `Their bytes grew by ${formatBytes(gainedBytes)}.`,
    isOneBuffer && 'Something keeps adding to what was made here.',
    leak.holder && `They are held by ${leak.holder}.`,
    leak.nativeBytes && `Native memory grew by ${formatBytes(leak.nativeBytes)} beside them.`,
  ];
  return sentences.filter(Boolean).join(' ');
}

/** The evidence, one line of text each, with the place that it leads to. */
export function leakDetails(leak: Leak): { text: string; place: Place }[] {
  const live = ({ liveObjects, liveBytes = 0 }: { liveObjects: number; liveBytes?: number }) =>
    `${measureOf(leak) === 'objects' ? formatCount(liveObjects) : formatBytes(liveBytes)} live`;
  return [
    ...leak.callPaths.flatMap((path) => {
      const place = path.places[1] ?? path.places[0];
      return place ? [{ text: `Call path, ${live(path)}: ${pathText(path.places)}`, place }] : [];
    }),
    ...(leak.otherPlaces ?? []).map((place) => ({ text: `Same holder: ${place.label}`, place })),
    ...leak.hottestFrames.map(({ place, ...frame }) => ({
      text: `Hot frame, ${live(frame)}: ${place.method} at ${place.label}`,
      place,
    })),
  ];
}
