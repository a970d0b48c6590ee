import { readFileSync } from 'node:fs';
import path from 'node:path';
import { CAUSES, COLLECTION, COLLECTION_COUNT, FIELD_COUNT, HEADER, LAYOUT_VERSION } from './log-layout';
import { SAMPLE, SAMPLE_COUNT, TABLE_HEAD_BYTES, TOTAL } from './log-layout';
import type { ProcessTimeline, TimelineSection } from './section';

class FieldReader {
  private at = 0;

  constructor(private readonly fields: Float64Array) {}

  records<Name extends string>(names: readonly Name[], count: number): Record<Name, number>[] {
    return Array.from({ length: count }, () => this.record(names));
  }

  /** The records that were written whole, oldest first. One that was being written has the wrong check. */
  checkedRecords<Name extends string>(names: readonly (Name | 'timeUs')[], count: number) {
    const byTime = new Map<number, Record<Name | 'timeUs', number>>();
    for (const end = this.at + count * names.length; this.at < end;) {
      const last = this.at + names.length - 1;
      let sum = 1;
      // Most of a short run's log is blank.
      if (this.fields[last] !== 0) for (let at = this.at; at < last; at++) sum += this.fields[at]!;
      if (sum === this.fields[last]) byTime.set(this.fields[this.at]!, this.record(names));
      else this.at = last + 1;
    }
    return [...byTime.values()].sort((a, b) => a.timeUs - b.timeUs);
  }

  record<Name extends string>(names: readonly Name[]): Record<Name, number> {
    const record = {} as Record<Name, number>;
    for (const name of names) record[name] = this.fields[this.at++]!;
    return record;
  }
}

function readFields(folder: string): Float64Array | undefined {
  try {
    const fields = new Float64Array(FIELD_COUNT);
    const bytes = readFileSync(path.join(folder, 'gc'));
    return bytes.copy(new Uint8Array(fields.buffer), 0, TABLE_HEAD_BYTES) === fields.byteLength ? fields : undefined;
  } catch {
    // A process that could not make the file runs on without a timeline.
    return undefined;
  }
}

function readTimeline(process: number, folder: string): ProcessTimeline | undefined {
  const fields = readFields(folder);
  if (fields?.[0] !== LAYOUT_VERSION) return undefined;
  const reader = new FieldReader(fields);
  const header = reader.record(HEADER);
  const totals = reader.records(TOTAL, 2 * CAUSES.length);
  const samples = reader.checkedRecords(SAMPLE, SAMPLE_COUNT);
  const collections = reader.checkedRecords(COLLECTION, COLLECTION_COUNT);
  return {
    process,
    ...(header.memoryLimitBytes > 0 && { memoryLimitBytes: header.memoryLimitBytes }),
    cpuMs: header.cpuUs / 1000,
    causes: totals
      .map(({ count, durationUs }, at) => ({
        major: at >= CAUSES.length,
        cause: CAUSES[at % CAUSES.length]!,
        count,
        durationMs: durationUs / 1000,
      }))
      .filter(({ count, durationMs }) => count > 0 || durationMs > 0),
    samples: {
      timeMs: samples.map(({ timeUs }) => timeUs / 1000),
      liveObjects: samples.map(({ live }) => live),
      survivingObjects: samples.map(({ surviving }) => surviving || null),
      allocatedObjects: samples.map(({ allocated }) => allocated),
      heapSlots: samples.map(({ slots }) => slots),
      heapPages: samples.map(({ pages }) => pages),
      rssBytes: samples.map(({ rss }) => rss || null),
      recording: samples.map(({ recording }) => recording === 1),
    },
    collections: {
      startMs: collections.map(({ timeUs }) => timeUs / 1000),
      durationMs: collections.map(({ durationUs }) => durationUs / 1000),
      major: collections.map(({ major }) => major === 1),
      cause: collections.map(({ cause }) => CAUSES[cause] ?? 'unknown'),
    },
    droppedCollections: Math.max(0, header.collectionCount - COLLECTION_COUNT),
  };
}

/** Reads the GC log in each process's capture folder, while it runs or however it ended. */
export function timelineSection(processes: { process: number; dir: string }[]): TimelineSection | undefined {
  const timelines = processes.flatMap(({ process, dir }) => readTimeline(process, dir) ?? []);
  return timelines.length > 0 ? { processes: timelines } : undefined;
}
