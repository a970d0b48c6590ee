import { analyze, holdingTable, type SitePlacer } from '../../../../analysis/heap/analysis';
import { OwnHeapSection, type HeapSection } from '../../../../analysis/heap/section';
import { withInput } from '../../../../base/input/input';
import { UserError } from '../../../../base/user-error';
import { readDump } from '../../../../formats/heap-dump/dump-reader';
import { NONE, type Profile, type Warning } from '../../../../model/profile/model';

export interface SnapshotSource {
  /** The process's capture folder. */
  folder: string;
  /** Its index in the profile. */
  process: number;
  /** Maps a row of the capture to its stack, class and context in the profile. */
  place: SitePlacer;
}

/** Adds a snapshot to the sections of one profile, and returns any warnings about it. */
export type SnapshotAdder = (sections: Profile['sections'], source: SnapshotSource) => Warning[];

async function analyzeFile(file: string): Promise<SnapshotAdder> {
  const dump = await withInput(file, (input) => readDump(input, { strings: true }));
  const { brokenLines, snapshot: { timeMs } = {} } = dump;
  dump.graph.takeAddresses();
  const takenAt = timeMs ? new Date(timeMs).toISOString() : undefined;
  const analysis = await analyze(dump);
  return (sections, { process, place }) => {
    const { steps, census } = analysis;
    const holdings = holdingTable(analysis, (row) => (row === NONE ? undefined : place(row)));
    const section = (sections.heap ??= new OwnHeapSection()) as HeapSection;
    section.snapshots.push({ process, takenAt, hasRoots: true, steps, holdings, census });
    const message = `A heap snapshot has objects with too many references to read (${brokenLines}). What only they hold shows as garbage.`;
    return brokenLines > 0 ? [{ code: 'partial-heap-snapshot', message, incomplete: false }] : [];
  };
}

/** A snapshot that cannot be read gives only a warning, because the rest of the profile is still valid. */
export function readSnapshot(file: string): Promise<SnapshotAdder> {
  return analyzeFile(file).catch((error: unknown) => {
    const problem = error instanceof UserError ? error.message : `It could not be read: ${String(error)}.`;
    return () => [{ code: 'no-heap-snapshot', message: `A heap snapshot failed. ${problem}`, incomplete: false }];
  });
}
