import { timelineSection } from '../../../../analysis/timeline/capture';
import { ProfileBuilder } from '../../../../model/profile/builder';
import type { MallocSection } from '../../../../model/profile/malloc-section';
import type { Profile, RunInfo, Warning } from '../../../../model/profile/model';
import type { ControlFile } from './control-file';
import { FileResolver } from './file-resolver';
import { MALLOC_METRICS, MallocReader, mallocWarningsOf, tracksMalloc } from './malloc-capture';
import { withPreloaderWarnings } from './preloaders';
import type { ProcessCapture } from './process-capture';
import { OBJECT_METRICS, Rows } from './rows';
import { SnapshotReader } from './snapshots';
import { StackReader } from './stack-reader';
import { UnitsReader } from './units-reader';
import { FAILED_PROCESSES, UNKNOWN_LINE, warningsOf } from './warnings';

/** Such as `ruby 3.4.9 +YJIT`. */
function runtimeVersion(description: string): string {
  return [...description.split(' ').slice(0, 2), ...(description.match(/\+[A-Z]JIT/g) ?? [])].join(' ');
}

function addRows(
  builder: ProfileBuilder,
  process: number,
  rows: Rows,
  stacks: StackReader,
  contextOf: (context: number) => number,
  asMeasured: boolean,
): void {
  for (let row = 0; row < rows.count; row++) {
    if (!rows.isListed(row)) continue;
    const stack = stacks.stack(rows.stack(row));
    builder.addValues(
      process,
      stack,
      stacks.class(rows.class(row)),
      rows.values(row, asMeasured),
      contextOf(rows.context(row)),
    );
  }
}

/** Joins the captures of a run's processes into one profile, as often as asked. */
export class CaptureReader {
  private readonly resolver: FileResolver;
  private readonly snapshots = new SnapshotReader();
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
    const folders: { process: number; dir: string }[] = [];
    const { asked, failedProcesses } = this.control.read();
    builder.context({ phase: 'work', units: [], firstCalls: [] });
    for (const warning of runWarnings) builder.warn(warning);
    if (failedProcesses > 0) builder.warn(FAILED_PROCESSES);

    for (const capture of captures) {
      // A process that has not seen the last reset has allocated nothing since.
      const isReset = capture.served.reset !== asked.reset;
      const alive = capture.state === 'running' && isAlive(capture);
      if (isReset && !alive) continue;
      const { pid, parentPid, title } = capture;
      const process = builder.process({ pid, parentPid, title, runtimeVersion: runtimeVersion(capture.description) });
      for (const warning of [...warningsOf(capture, alive), ...mallocWarningsOf(capture)]) builder.warn(warning);
      if (isReset) continue;
      await this.addProcess(builder, sections, process, capture.dir, asMeasured);
      folders.push({ process, dir: capture.dir });
    }
    const timeline = timelineSection(folders);
    if (timeline) sections.timeline = timeline;
    return withPreloaderWarnings(builder.build(this.run, sections));
  }

  private async addProcess(
    builder: ProfileBuilder,
    sections: Profile['sections'],
    process: number,
    dir: string,
    asMeasured: boolean,
  ) {
    const rows = new Rows(dir);
    const addMalloc = this.malloc.read(dir);
    const units = new UnitsReader(dir);
    const stacks = new StackReader(dir, builder, this.resolver);
    stacks.readAhead(rows);
    const contextOf = units.addTo(builder, stacks);
    if (addMalloc)
      ((sections.malloc ??= { processes: [] }) as MallocSection).processes.push(
        addMalloc(builder, process, stacks, contextOf),
      );
    addRows(builder, process, rows, stacks, contextOf, asMeasured);
    const place = (row: number) =>
      row < rows.count && rows.isListed(row)
        ? {
            stack: stacks.stack(rows.stack(row)),
            className: stacks.className(rows.class(row)),
            context: contextOf(rows.context(row)),
          }
        : undefined;
    await this.snapshots.addTo(sections, { folder: dir, process, place }, (warning) => builder.warn(warning));
    if (stacks.metUnknownLine) builder.warn(UNKNOWN_LINE);
  }
}
