import { timelineSection } from '../../../../analysis/timeline/capture';
import type { Places } from '../../../../model/fold/folding';
import { ProfileBuilder } from '../../../../model/profile/builder';
import type { MallocSection } from '../../../../model/profile/malloc-section';
import type { Profile, RunInfo, Warning } from '../../../../model/profile/model';
import { changeRows } from '../../../../model/profile/rows';
import { slotSizedClasses, slotSizedSection } from '../../../../model/profile/slot-sizes';
import type { PathMapper } from '../../../../model/source/relocate';
import { withVersions } from '../../../../model/source/versions';
import { measurings } from '../../measuring';
import type { ReadOptions } from '../../runtime';
import { memorySection } from './account-reader';
import type { ControlFile } from './control-file';
import { damageWarning } from './damage';
import { FileResolver } from './file-resolver';
import { FilledBytes } from './filled-bytes';
import type { FoldedRun } from './folded-run';
import { FrameReader, FrameSources } from './frame-reader';
import { MALLOC_METRICS, MallocReader, mallocWarningsOf, tracksMalloc } from './malloc-capture';
import { withPreloaderWarnings } from './preloaders';
import type { ProcessCapture } from './process-capture';
import { OBJECT_METRICS, type LiveObjects } from './rows';
import { fitsWhole } from './run-size';
import { SnapshotReader } from './snapshots';
import { removeVolumesBefore, Volume, wholeDestination } from './volume';
import { cutCallsWarning, UNKNOWN_LINE, untrackedProcess, warningsOf } from './warnings';

/** A checkpoint takes as long as folding several volumes, and each volume that waits for one takes up some 40 MB. */
const VOLUMES_PER_CHECKPOINT = 12;

/** Such as `ruby 3.4.9 +YJIT`. */
function runtimeVersion(description: string): string {
  return [...description.split(' ').slice(0, 2), ...(description.match(/\+[A-Z]JIT/g) ?? [])].join(' ');
}

/** For a run in which no process has been surveyed, so that the figure is absent and not zero. */
function withoutPeaks(profile: Profile): Profile {
  const rows = changeRows(profile.rows, (table) => {
    const figures = { ...table.figures };
    delete figures.peakBytes;
    return { ...table, figures };
  });
  return { ...profile, rows };
}

/** The state that is built up during one read of a run. */
interface Reading {
  builder: ProfileBuilder;
  sections: Profile['sections'];
  filledBytes: FilledBytes;
  liveObjects: LiveObjects;
  /** Set if the run is too large to keep whole. */
  folded?: FoldedRun;
}

/** Joins the captures of a run's processes into one profile, as often as asked. */
export class CaptureReader {
  private readonly snapshots = new SnapshotReader();
  private readonly malloc = new MallocReader();
  private readonly sources: FrameSources;
  private folded: FoldedRun | undefined;
  /** Reading and keeping up share `folded`, so they take turns. */
  private queue: Promise<unknown> = Promise.resolve();

  /** `toLocal` gives the path on this machine of a file of the program's. */
  constructor(
    private readonly run: RunInfo,
    private readonly control: ControlFile,
    private readonly toLocal: PathMapper = (file) => file,
  ) {
    this.sources = new FrameSources(new FileResolver(run.cwd ?? run.root));
  }

  /** Only the read that `isLast` has all the detail of a large run. Another may follow, but must start from the checkpoint. */
  read(
    captures: ProcessCapture[],
    isAlive: (capture: ProcessCapture) => boolean,
    runWarnings: readonly Warning[],
    options: ReadOptions & { isLast?: boolean } = {},
  ): Promise<Profile> {
    return this.inTurn(() => this.readNow(captures, isAlive, runWarnings, options));
  }

  /** Whether the run has been found too large to keep whole. */
  get isFolding(): boolean {
    return this.folded !== undefined;
  }

  /** For the launcher alone. In a large run, it folds the sealed volumes and then deletes them. */
  keepUp(captures: ProcessCapture[]): Promise<void> {
    return this.inTurn(async () => {
      for (const { dir, firstVolume } of captures) if (firstVolume > 0) removeVolumesBefore(dir, firstVolume);
      if (!captures.some(({ latestVolume, firstVolume }) => latestVolume > firstVolume)) return;
      const folded = await this.foldIfLarge(captures, this.control.read().asked.reset);
      if (!folded || folded.unsavedVolumes < VOLUMES_PER_CHECKPOINT) return;
      await folded.save();
      for (const capture of captures) removeVolumesBefore(capture.dir, folded.progressOf(capture).nextVolume);
    });
  }

  private inTurn<T>(step: () => Promise<T>): Promise<T> {
    const done = this.queue.then(step);
    this.queue = done.then(
      () => {},
      () => {},
    );
    return done;
  }

  private async foldIfLarge(all: ProcessCapture[], resets: number): Promise<FoldedRun | undefined> {
    const captures = all.filter(({ served }) => served.reset === resets);
    if (fitsWhole(captures)) return (this.folded = undefined);
    const { run, toLocal, control } = this;
    const limit = Math.max(...captures.map(({ stacksLimit }) => stacksLimit));
    const facts = { run, captureDir: control.captureDir, resets, limit, toLocal };
    if (!this.folded?.fits(facts, captures) || this.folded.hasFallenBehind(captures)) {
      // Imported late, since few runs need it and the others would pay for loading it.
      this.folded = await (await import('./folded-run')).FoldedRun.open(facts, this.sources, captures);
    }
    const { folded } = this;
    await folded.catchUp(captures);
    return folded;
  }

  private async readNow(
    captures: ProcessCapture[],
    isAlive: (capture: ProcessCapture) => boolean,
    runWarnings: readonly Warning[],
    { asMeasured, isLast = false }: ReadOptions & { isLast?: boolean },
  ): Promise<Profile> {
    const { asked, failedProcesses, failureCauses, pauseChanges } = this.control.read();
    const folded = await this.foldIfLarge(captures, asked.reset);
    const metrics = [...OBJECT_METRICS, ...(captures.some(({ dir }) => tracksMalloc(dir)) ? MALLOC_METRICS : [])];
    if (isLast) this.folded = undefined;
    // A process that has not applied the last reset has allocated nothing since, so all its figures are out of date.
    const isReset = (capture: ProcessCapture) => capture.served.reset !== asked.reset;
    const living = new Set(captures.filter((capture) => capture.state === 'running' && isAlive(capture)));
    const listed = captures.filter((capture) => !isReset(capture) || living.has(capture));
    const dirs = listed.map(({ dir }) => dir);
    const builder = folded?.builderFor(metrics, isLast, dirs) ?? new ProfileBuilder(metrics);
    const liveObjects = asMeasured ? 'measured' : 'now';
    const sections: Profile['sections'] = {};
    const reading: Reading = { builder, sections, filledBytes: new FilledBytes(), liveObjects, folded };
    const folders: { process: number; dir: string }[] = [];
    builder.context({ phase: 'work', units: [], firstCalls: [] });
    for (const warning of runWarnings) builder.warn(warning);
    if (failedProcesses > 0) builder.warn(untrackedProcess(failureCauses));

    // All come first, since a folded row of one process may be filed under another.
    for (const { pid, parentPid, title, description } of listed)
      builder.process({ pid, parentPid, title, runtimeVersion: runtimeVersion(description) });
    for (const [process, capture] of listed.entries()) {
      for (const warning of [...warningsOf(capture, living.has(capture)), ...mallocWarningsOf(capture)])
        builder.warn(warning);
      if (isReset(capture)) continue;
      await this.addProcess(reading, process, capture).catch((error) =>
        builder.warn(damageWarning(error, capture.pid)),
      );
      folders.push({ process, dir: capture.dir });
    }
    const cutCalls = living.size === 0 && cutCallsWarning(builder.addedUnits);
    if (cutCalls) builder.warn(cutCalls);
    const timeline = timelineSection(folders);
    if (timeline) sections.timeline = timeline;
    const memory = memorySection(folders);
    if (memory) sections.memory = memory;
    const run = asked.reset > 0 || pauseChanges > 0 ? { ...this.run, steered: true } : this.run;
    const built = withVersions(builder.build(run, sections), (folded ?? { sources: this.sources }).sources.texts);
    const completed = folded?.complete(built, isLast, dirs) ?? built;
    const profile = memory ? completed : withoutPeaks(completed);
    const { rows } = profile;
    const pauseMs = captures.reduce((most, it) => (it.state === 'running' ? Math.max(most, it.measuringMs) : most), 0);
    // Folding puts the rows in another order.
    const filledBytesOf = folded ? undefined : reading.filledBytes.lookUp(rows.stack.length);
    measurings.set(rows, { filledBytesOf, pauseMs });
    return withPreloaderWarnings(profile);
  }

  private async addProcess(reading: Reading, process: number, capture: ProcessCapture) {
    const { dir } = capture;
    const { builder, sections, folded } = reading;
    const frames = folded?.framesOf(capture) ?? new FrameReader(dir, builder, this.sources);
    const destination = folded?.destination(builder, process) ?? wholeDestination(builder, process);
    let number = folded?.progressOf(capture).nextVolume ?? capture.firstVolume;
    let earlier: Places | undefined = folded?.progressOf(capture).places;
    for (; number < capture.latestVolume; number++)
      earlier = new Volume(capture, number, frames, 'none').addTo(destination, earlier).places;

    const addMalloc = this.malloc.read(dir);
    const volume = new Volume(capture, number, frames, reading.liveObjects, folded?.buffers);
    const added = volume.addTo(destination, earlier);
    for (const [rows, bytes] of added.filled) reading.filledBytes.add(rows, bytes);
    volume.addWorstCalls(builder, process);
    let stacks: ReturnType<Volume['wholeStacks']> | undefined;
    const wholeStacks = () => (stacks ??= volume.wholeStacks(builder, added));
    if (addMalloc)
      ((sections.malloc ??= { processes: [] }) as MallocSection).processes.push(
        addMalloc(builder, process, wholeStacks()),
      );
    const place = (row: number) => wholeStacks().placeOfRow(row);
    await this.snapshots.addTo(sections, { folder: dir, process, place }, (warning) => builder.warn(warning));
    const slotSized = slotSizedSection(slotSizedClasses({ sections }), frames.slotSizedClasses());
    if (slotSized) sections.slotSized = slotSized;
    if (frames.metUnknownLine) builder.warn(UNKNOWN_LINE);
  }
}
