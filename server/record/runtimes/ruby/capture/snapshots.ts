import { readdir, rm } from 'node:fs/promises';
import path from 'node:path';
import type { Profile, Warning } from '../../../../model/profile/model';
import type { SnapshotAdder, SnapshotSource } from './snapshot-file';

/** Imported late: few runs have a snapshot, and the others would pay for loading the analysis. */
const read = async (file: string) => (await import('./snapshot-file')).readSnapshot(file);

/** The snapshots that the tracker writes during one recording. Each is analysed once, however often it is asked for. */
export class SnapshotReader {
  private readonly latest = new Map<string, { name: string; reading: Promise<SnapshotAdder> }>();

  /** Adds the process's latest snapshot, if it has one, to `sections`. */
  async addTo(sections: Profile['sections'], source: SnapshotSource, warn: (warning: Warning) => void): Promise<void> {
    const add = await this.readLatest(source.folder);
    for (const warning of add?.(sections, source) ?? []) warn(warning);
  }

  private async readLatest(folder: string): Promise<SnapshotAdder | undefined> {
    const names = (await readdir(folder).catch(() => [])).filter((name) => /^heap-\d+\.snapshot$/.test(name));
    const [name, ...older] = names.sort((a, b) => b.length - a.length || (a < b ? 1 : -1));
    if (name && name !== this.latest.get(folder)?.name) {
      this.latest.set(folder, { name, reading: read(path.join(folder, name)) });
      // Delete the older snapshots. Each is about as large as the heap, and the capture folder may be on a RAM disk.
      await Promise.allSettled(older.map((stale) => rm(path.join(folder, stale))));
    }
    return this.latest.get(folder)?.reading;
  }
}
