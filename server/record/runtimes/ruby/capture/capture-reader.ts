import { timelineSection } from '../../../../analysis/timeline/capture';
import { ProfileBuilder } from '../../../../model/profile/builder';
import { convertEach } from '../../../../model/profile/columns';
import type { MallocSection } from '../../../../model/profile/malloc-section';
import type { Profile, RunInfo, Warning } from '../../../../model/profile/model';
import { slotSizedClasses, slotSizedSection } from '../../../../model/profile/slot-sizes';
import { measurings } from '../../measuring';
import { withVersions } from '../../../../model/source/versions';
import type { ControlFile } from './control-file';
import { damageWarning } from './damage';
import { FileResolver } from './file-resolver';
import { JoinedLines } from './joined-lines';
import { FilledBytes } from './filled-bytes';
import { MALLOC_METRICS, MallocReader, mallocWarningsOf, tracksMalloc } from './malloc-capture';
import { withPreloaderWarnings } from './preloaders';
import { OLDEST_CAPTURE_VERSION, type ProcessCapture } from './process-capture';
import { OBJECT_METRICS, Rows } from './rows';
import { SnapshotReader } from './snapshots';
import { Sources } from './sources';
import { StackReader } from './stack-reader';
import { UnitsReader } from './units-reader';
import { Version2UnitsReader } from './units-reader-v2';
import { cutCallsWarning, UNKNOWN_LINE, untrackedProcess, warningsOf } from './warnings';

/** Such as `ruby 3.4.9 +YJIT`. */
function runtimeVersion(description: string): string {
  return [...description.split(' ').slice(0, 2), ...(description.match(/\+[A-Z]JIT/g) ?? [])].join(' ');
}

/** The state that is built up during one read of a run. */
interface Reading {
  builder: ProfileBuilder;
  sections: Profile['sections'];
  filledBytes: FilledBytes;
  asMeasured: boolean;
}

/** Joins the captures of a run's processes into one profile, as often as asked. */
export class CaptureReader {
  private readonly resolver: FileResolver;
  private readonly snapshots = new SnapshotReader();
  private readonly sources = new Sources();
  private readonly joinedLines = new JoinedLines(this.sources);
  private readonly malloc = new MallocReader();

  constructor(
    private readonly run: RunInfo,
    private readonly control: ControlFile,
  ) {
    this.resolver = new FileResolver(run.cwd ?? run.root);
  }

  async read(
    captures: ProcessCapture[],
    isAlive: (capture: ProcessCapture) => boolean,
    runWarnings: readonly Warning[],
    asMeasured = false,
  ): Promise<Profile> {
    const hasMalloc = captures.some(({ dir }) => tracksMalloc(dir));
    const builder = new ProfileBuilder([...OBJECT_METRICS, ...(hasMalloc ? MALLOC_METRICS : [])]);
    const sections: Profile['sections'] = {};
    const reading: Reading = { builder, sections, filledBytes: new FilledBytes(), asMeasured };
    const folders: { process: number; dir: string }[] = [];
    const { asked, failedProcesses, failureCauses, pauseChanges } = this.control.read();
    builder.context({ phase: 'work', units: [], firstCalls: [] });
    for (const warning of runWarnings) builder.warn(warning);
    if (failedProcesses > 0) builder.warn(untrackedProcess(failureCauses));

    for (const capture of captures) {
      // A process that has not applied the last reset has allocated nothing since, so all its figures are out of date.
      const isReset = capture.served.reset !== asked.reset;
      const alive = capture.state === 'running' && isAlive(capture);
      if (isReset && !alive) continue;
      const { pid, parentPid, title } = capture;
      const process = builder.process({ pid, parentPid, title, runtimeVersion: runtimeVersion(capture.description) });
      for (const warning of [...warningsOf(capture, alive), ...mallocWarningsOf(capture)]) builder.warn(warning);
      if (isReset) continue;
      await this.addProcess(reading, process, capture).catch((error) => builder.warn(damageWarning(error, pid)));
      folders.push({ process, dir: capture.dir });
    }
    const hasEnded = !captures.some((capture) => capture.state === 'running' && isAlive(capture));
    const cutCalls = hasEnded && cutCallsWarning(builder.addedUnits);
    if (cutCalls) builder.warn(cutCalls);
    const timeline = timelineSection(folders);
    if (timeline) sections.timeline = timeline;
    const run = asked.reset > 0 || pauseChanges > 0 ? { ...this.run, steered: true } : this.run;
    const profile = withVersions(builder.build(run, sections), this.sources.texts);
    const pauseMs = captures.reduce((most, it) => (it.state === 'running' ? Math.max(most, it.measuringMs) : most), 0);
    const filledBytesOf = (row: number) => reading.filledBytes.of(row, profile.rows.stack.length);
    measurings.set(profile.rows, { filledBytesOf, pauseMs });
    return withPreloaderWarnings(profile);
  }

  private async addProcess(reading: Reading, process: number, capture: ProcessCapture) {
    const { dir, description } = capture;
    const { builder, sections } = reading;
    const rows = new Rows(dir, description);
    const addMalloc = this.malloc.read(dir);
    const units = capture.version === OLDEST_CAPTURE_VERSION ? new Version2UnitsReader(dir) : new UnitsReader(capture);
    const stacks = new StackReader(dir, builder, this.resolver, this.sources.readerOf(dir), this.joinedLines);
    const listed = rows.listed(reading.asMeasured);
    const stack = stacks.stacks(listed.stack);
    const places = units.addTo(builder, stacks);
    const { contextOf, stackIn } = places;
    if (places.hasOrigins) listed.context.forEach((context, row) => (stack[row] = stackIn(context, stack[row]!)));
    if (addMalloc)
      ((sections.malloc ??= { processes: [] }) as MallocSection).processes.push(
        addMalloc(builder, process, stacks, places),
      );
    const added = builder.addRows(process, {
      stack,
      class: convertEach(listed.class, (klass) => stacks.class(klass)),
      context: convertEach(listed.context, contextOf),
      figures: listed.figures,
    });
    reading.filledBytes.add(added, listed.filledBytes);
    const place = (row: number) =>
      row < rows.count && rows.isListed(row)
        ? {
            stack: stackIn(rows.context(row), stacks.stack(rows.stack(row))),
            className: stacks.className(rows.class(row)),
            context: contextOf(rows.context(row)),
          }
        : undefined;
    await this.snapshots.addTo(sections, { folder: dir, process, place }, (warning) => builder.warn(warning));
    const slotSized = slotSizedSection(slotSizedClasses({ sections }), stacks.slotSizedClasses());
    if (slotSized) sections.slotSized = slotSized;
    if (stacks.metUnknownLine) builder.warn(UNKNOWN_LINE);
  }
}
