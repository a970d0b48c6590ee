// A run that is too large to keep whole. Its sealed volumes are folded once each, as they come, so that only the latest
// of each process is left to read at the end.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { finishFolded } from '../../../../model/fold/assemble';
import { Folding } from '../../../../model/fold/folding';
import { ProfileBuilder } from '../../../../model/profile/builder';
import { gather } from '../../../../model/profile/columns';
import type { Metric } from '../../../../model/profile/metrics';
import type { Profile } from '../../../../model/profile/model';
import { joinRows } from '../../../../model/profile/rows';
import { rowsByTest } from '../../../../model/query/tests-apart';
import { ownCodeTest } from '../../../../model/query/own-code';
import { handOverTestBy } from '../../../../model/source/hand-overs';
import { loadCheckpoint, saveCheckpoint, type Checkpoint, type Progress, type RunFacts } from './checkpoint';
import { damageWarning } from './damage';
import { FrameReader, type FrameSources } from './frame-reader';
import type { ProcessCapture } from './process-capture';
import { OBJECT_METRICS } from './rows';
import { ReusedBuffer } from './table';
import { hasVolume, Volume, type Destination } from './volume';

export class FoldedRun {
  /** How many volumes have been folded since the last checkpoint. */
  unsavedVolumes = 0;
  private readonly builder: ProfileBuilder;
  private readonly folding: Folding;
  /** In the order of the builder's processes. */
  private readonly processes: Progress[];
  /** For one volume at a time. */
  readonly buffers = { rows: new ReusedBuffer(), nodes: new ReusedBuffer(), frames: new ReusedBuffer() };
  private readonly frameReaders = new Map<string, FrameReader>();

  /** It starts from the capture's checkpoint if there is one, and then has the sources of that in place of these. */
  static async open(facts: RunFacts, sources: FrameSources, captures: ProcessCapture[]): Promise<FoldedRun> {
    const checkpoint = await loadCheckpoint(facts, sources.resolver);
    const saved = checkpoint && new FoldedRun(facts, checkpoint.sources, checkpoint);
    return saved?.fits(facts, captures) ? saved : new FoldedRun(facts, sources);
  }

  private constructor(
    private readonly facts: RunFacts,
    readonly sources: FrameSources,
    checkpoint?: Checkpoint,
  ) {
    this.builder = checkpoint?.builder ?? new ProfileBuilder(OBJECT_METRICS);
    this.builder.context({ phase: 'work', units: [], firstCalls: [] });
    this.processes = checkpoint?.processes ?? [];
    const { files } = this.builder.frameTables;
    const handsOver = handOverTestBy(
      (file) => facts.toLocal(files[file]!.path),
      ({ ran, line }) => ran && sources.texts.get(ran.version)?.[line - 1],
    );
    const settings = { limit: facts.limit, isOwn: ownCodeTest(facts.run.root), handsOver };
    this.folding = new Folding(this.builder, settings, checkpoint?.decisions);
  }

  /** False after a reset, and once a process that it holds has been set aside. */
  fits({ resets }: RunFacts, captures: ProcessCapture[]): boolean {
    const dirs = new Set(captures.map(({ dir }) => dir));
    return resets === this.facts.resets && this.processes.every(({ dir }) => dirs.has(dir));
  }

  /** Whether the launcher has deleted a volume that this has yet to read. Its checkpoint then holds that one. */
  hasFallenBehind(captures: ProcessCapture[]): boolean {
    return captures.some((capture) => {
      const { nextVolume } = this.progressOf(capture);
      return nextVolume < capture.latestVolume && !hasVolume(capture.dir, nextVolume);
    });
  }

  progressOf({ dir, firstVolume }: ProcessCapture): Progress {
    return this.processes.find((it) => it.dir === dir) ?? { dir, nextVolume: firstVolume };
  }

  framesOf({ dir }: ProcessCapture): FrameReader {
    // A run may fork thousands of processes that never seal a volume.
    const isLasting = this.processes.some((it) => it.dir === dir);
    const frames = this.frameReaders.get(dir) ?? new FrameReader(dir, this.builder, this.sources);
    if (isLasting) this.frameReaders.set(dir, frames);
    return frames;
  }

  /** Folds every sealed volume that is new. */
  async catchUp(captures: ProcessCapture[]): Promise<void> {
    for (const capture of captures) {
      const progress = this.progressOf(capture);
      while (progress.nextVolume < capture.latestVolume) {
        if (!this.processes.includes(progress))
          this.processes[this.builder.process({ pid: capture.pid, title: '' })] = progress;
        const destination = this.destination(this.builder, this.processes.indexOf(progress));
        try {
          const volume = new Volume(capture, progress.nextVolume, this.framesOf(capture), 'none', this.buffers);
          progress.places = volume.addTo(destination, progress.places).places;
        } catch (error) {
          this.builder.warn(damageWarning(error, capture.pid));
          progress.places = undefined;
        }
        progress.nextVolume++;
        this.unsavedVolumes++;
        await nextTurn();
      }
    }
  }

  /**
   * The builder for the latest volumes. `dirs` has the folder of each of its processes. A glance at a run that goes on
   * leaves what has been folded as it is. The last read takes that over, to save memory, and nothing can follow it.
   */
  builderFor(metrics: Metric[], isLast: boolean, dirs: string[]): ProfileBuilder {
    const branch = this.builder.branch(metrics);
    if (isLast) branch.takeRowsOf(this.builder, this.processNumbersIn(dirs));
    for (const warning of this.builder.addedWarnings) branch.warn(warning);
    return branch;
  }

  destination(builder: ProfileBuilder, process: number): Destination {
    const { folding } = this;
    const rowsSoFar = () => Math.max(this.builder.rowCount, builder.rowCount);
    return {
      builder,
      isFolding: true,
      place: (detail) => folding.place(builder, detail, rowsSoFar()),
      addRows: (places, rows) => folding.addRows(builder, process, places, rows),
    };
  }

  /** Completes what that builder has built. A glance leaves out the stacks and classes of tests, which are most of a suite's rows. */
  complete(latest: Profile, isLast: boolean, dirs: string[]): Profile {
    if (isLast) return finishFolded(latest, this.folding.decisions);
    const earlier = rowsByTest({ ...latest, rows: this.builder.rowTable });
    const parts = [rowsByTest(latest), { ...earlier, process: gather(this.processNumbersIn(dirs), earlier.process) }];
    return finishFolded(
      {
        ...latest,
        rows: joinRows(
          parts.map((table) => ({ table })),
          latest.rows,
        ),
      },
      this.folding.decisions,
    );
  }

  private processNumbersIn(dirs: string[]): Int32Array {
    return Int32Array.from(this.processes, ({ dir }) => dirs.indexOf(dir));
  }

  /** After this, the volumes that have been folded are needed by no reader. */
  async save(): Promise<void> {
    const { builder, processes, sources, folding } = this;
    await saveCheckpoint(this.facts, { builder, processes, sources, decisions: folding.decisions });
    this.unsavedVolumes = 0;
  }
}
