import { formatBytes, formatInteger, formatShare } from '../../base/text/numbers';
import type { Profile } from '../../model/profile/model';
import type { TimelineView } from '../../protocol/timeline';
import { processLabel } from '../wording/labels';
import { warningText } from '../wording/phrases';
import { OWN_CAUSE, timelinesOf, type ProcessTimeline, type Samples } from './section';
import { summarize } from './summary';

const CAUSES = new Map([
  ['newobj', 'No free slot'],
  ['malloc', 'malloc limit reached'],
  ['method', 'GC.start'],
  ['capi', 'Asked for from C'],
  ['stress', 'GC.stress'],
  ['nofree', 'Too few slots freed'],
  ['oldgen', 'Old objects doubled'],
  ['shady', 'Unprotected objects doubled'],
  ['oldmalloc', 'Old malloc limit reached'],
  ['force', 'Forced'],
  [OWN_CAUSE, 'Asked for by Heapline; not in the share'],
]);

/** A rate over less time, or less of the run, than this is mostly the noise of where GC steps fall. */
const SHORTEST_RATE = { ms: 5, share: 0.01 };

function ratesOf({ timeMs, allocatedObjects }: Samples): (number | null)[] {
  const shortestMs = Math.max(SHORTEST_RATE.ms, (timeMs.at(-1) ?? 0) * SHORTEST_RATE.share);
  let from = 0;
  return timeMs.map((time, to) => {
    while (time - timeMs[from + 1]! >= shortestMs) from++;
    const elapsedMs = time - timeMs[from]!;
    return elapsedMs > 0 ? Math.round(((allocatedObjects[to]! - allocatedObjects[from]!) * 1000) / elapsedMs) : null;
  });
}

function pausesOf({ timeMs, recording }: Samples): TimelineView['pauses'] {
  return timeMs.flatMap((time, at) => {
    if (recording[at] || recording[at - 1] === false) return [];
    const end = recording.indexOf(true, at);
    return [[time / 1000, timeMs.at(end)! / 1000]];
  });
}

function memoryOf({ samples, memoryLimitBytes: limitBytes }: ProcessTimeline): TimelineView['memory'] {
  const peak = samples.rssBytes.reduce<number>((most, bytes) => Math.max(most, bytes ?? 0), 0);
  if (peak === 0) return undefined;
  const share = limitBytes ? `, ${formatShare(peak / limitBytes)} of the container's ${formatBytes(limitBytes)}` : '';
  return { limitBytes, text: `peak ${formatBytes(peak)}${share}` };
}

function notesOf({ run, warnings }: Profile, { samples, collections, droppedCollections }: ProcessTimeline): string[] {
  const options = Object.entries(run.options ?? {}).filter(([name]) => /gc/i.test(name));
  const shown = formatInteger(collections.startMs.length);
  return [
    options.length > 0 && `Run with ${options.map(([name, value]) => `${name}=${value}`).join(', ')}.`,
    samples.recording.includes(false) && 'Shaded stretches were not recorded, and are not in the share or the table.',
    droppedCollections > 0 && `The chart has the latest ${shown} GC runs; the table counts the earlier ones too.`,
    ...warnings.filter(({ incomplete }) => incomplete).map(warningText),
  ].filter((note) => note !== false);
}

/** Undefined where the profile has no timeline. Without `process`, shows the one that allocated most. */
export function timelineView(profile: Profile, process?: number): Omit<TimelineView, 'profileId'> | undefined {
  const timelines = timelinesOf(profile);
  const allocated = ({ samples }: ProcessTimeline) => samples.allocatedObjects.at(-1) ?? 0;
  const timeline =
    timelines.find((it) => it.process === process) ?? timelines.toSorted((a, b) => allocated(b) - allocated(a))[0];
  if (!timeline) return undefined;

  const { samples, collections } = timeline;
  const { liveObjects, survivingObjects, heapSlots, heapPages, rssBytes } = samples;
  const seconds = (times: number[]) => times.map((timeMs) => timeMs / 1000);
  const describe = (code: string) => CAUSES.get(code) ?? code;
  return {
    processes: timelines.map((it) => ({ process: it.process, label: processLabel(profile.processes[it.process]!) })),
    process: timeline.process,
    summary: summarize([timeline]).text,
    notes: notesOf(profile, timeline),
    samples: {
      seconds: seconds(samples.timeMs),
      liveObjects,
      survivingObjects,
      allocationsPerSecond: ratesOf(samples),
      heapSlots,
      heapPages,
      rssBytes,
    },
    pauses: pausesOf(samples),
    memory: memoryOf(timeline),
    collections: {
      seconds: seconds(collections.startMs),
      durationMs: collections.durationMs,
      kind: collections.cause.map((cause, at) =>
        cause === OWN_CAUSE ? cause : collections.major[at] ? 'major' : 'minor',
      ),
      cause: collections.cause.map(describe),
    },
    causes: timeline.causes
      .map((total) => ({ ...total, code: total.cause, cause: describe(total.cause) }))
      .sort((a, b) => b.durationMs - a.durationMs),
  };
}
