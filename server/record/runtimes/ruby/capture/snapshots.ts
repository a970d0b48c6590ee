import { readdir, rm } from 'node:fs/promises';
import path from 'node:path';
import { analyze, holdingTable, type HeapAnalysis, type SitePlacer } from '../../../../analysis/heap/analysis';
import { OwnHeapSection, type HeapSection } from '../../../../analysis/heap/section';
import { UserError } from '../../../../base/user-error';
import { withInput } from '../../../../base/input/input';
import { readDump } from '../../../../formats/heap-dump/dump-reader';
import { NONE, type Profile, type Warning } from '../../../../model/profile/model';

export interface SnapshotSource {
  /** The process's capture folder. */
  folder: string;
  /** Its index in the profile. */
  process: number;
  /** Where each row of the capture stands in the profile. */
  place: SitePlacer;
}

type Reading = { analysis: HeapAnalysis; takenAt?: string; brokenLines: number } | { problem: string };

async function read(file: string): Promise<Reading> {
  try {
    const dump = await withInput(file, (input) => readDump(input, { strings: true }));
    const timeMs = dump.snapshot?.timeMs;
    dump.graph.takeAddresses();
    const takenAt = timeMs ? new Date(timeMs).toISOString() : undefined;
    return { analysis: await analyze(dump), takenAt, brokenLines: dump.brokenLines };
  } catch (error) {
    // The rest of the profile is still good.
    return { problem: error instanceof UserError ? error.message : `It could not be read: ${String(error)}.` };
  }
}

/** The snapshots that the tracker writes during one recording. Each is analysed once, however often it is asked for. */
export class SnapshotReader {
  private readonly latest = new Map<string, { name: string; reading: Promise<Reading> }>();

  /** Adds the process's latest snapshot, if it has one, to `sections`. */
  async addTo(sections: Profile['sections'], source: SnapshotSource, warn: (warning: Warning) => void): Promise<void> {
    const reading = await this.readLatest(source.folder);
    if (!reading) return;
    if ('problem' in reading) {
      warn({ code: 'no-heap-snapshot', message: `A heap snapshot failed. ${reading.problem}`, incomplete: false });
      return;
    }
    const { analysis, takenAt, brokenLines } = reading;
    if (brokenLines > 0) {
      const message = `A heap snapshot has objects with too many references to read (${brokenLines}). What only they hold shows as garbage.`;
      warn({ code: 'partial-heap-snapshot', message, incomplete: false });
    }
    const { steps, census } = analysis;
    const holdings = holdingTable(analysis, (row) => (row === NONE ? undefined : source.place(row)));
    const section = (sections.heap ??= new OwnHeapSection()) as HeapSection;
    section.snapshots.push({ process: source.process, takenAt, hasRoots: true, steps, holdings, census });
  }

  private async readLatest(folder: string): Promise<Reading | undefined> {
    const names = (await readdir(folder).catch(() => [])).filter((name) => /^heap-\d+\.snapshot$/.test(name));
    const [name, ...older] = names.sort((a, b) => b.length - a.length || (a < b ? 1 : -1));
    if (name && name !== this.latest.get(folder)?.name) {
      this.latest.set(folder, { name, reading: read(path.join(folder, name)) });
      // Each is about as large as the heap, and a capture folder may be in memory.
      await Promise.allSettled(older.map((stale) => rm(path.join(folder, stale))));
    }
    return this.latest.get(folder)?.reading;
  }
}
