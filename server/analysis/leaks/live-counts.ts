import { INTERNAL_CLASS, NONE } from '../../model/profile/model';
import { groupFrames } from '../../model/query/keys';
import type { ProfileView } from '../../model/query/view';

/** The live objects of one line, or of one class, in one process. */
export interface LiveCount {
  process: number;
  count: number;
  rows: number[];
  className?: string;
}

/** One read's live objects, under keys that stay the same from read to read. */
export class LiveCounts {
  readonly byKey = new Map<string, LiveCount>();
  /** By process, the objects allocated so far. */
  readonly work: number[];
  private readonly lineNames = new Map<number, string>();
  private readonly lineOfFrame: Int32Array;

  constructor(readonly view: ProfileView) {
    const { rows, processes, classes } = view.profile;
    const { objects, retainedObjects } = rows.figures;
    this.work = processes.map(() => 0);
    this.lineOfFrame = groupFrames(view, ['line']).groupOf;
    // Processes are judged apart: the sum over workers that come and go would grow with no leak in any.
    // A process that has called exec is listed twice.
    const seen = new Map<number, number>();
    const prefixes = processes.map(({ pid }) => `${pid}.${seen.set(pid, (seen.get(pid) ?? 0) + 1).get(pid)}`);
    rows.process.forEach((process, row) => {
      this.work[process]! += objects?.[row] ?? 0;
      const count = retainedObjects?.[row];
      if (!count) return;
      const className = classes[rows.class[row]!]!;
      this.add(`${prefixes[process]} line ${this.lineOf(row)}`, process, row, count);
      if (className !== INTERNAL_CLASS)
        this.add(`${prefixes[process]} class ${className}`, process, row, count, className);
    });
  }

  /** Names the line that a row is charged to. */
  lineOf(row: number): string {
    const frame = this.view.chargedFrames('own')[row]!;
    const group = this.lineOfFrame[frame + 1]!;
    let name = this.lineNames.get(group);
    if (name === undefined) {
      const { file = NONE, line = 0 } = this.view.profile.frames[frame] ?? {};
      this.lineNames.set(group, (name = `${this.view.profile.files[file]?.path}:${line}`));
    }
    return name;
  }

  private add(key: string, process: number, row: number, count: number, className?: string): void {
    let entry = this.byKey.get(key);
    if (!entry) this.byKey.set(key, (entry = { process, count: 0, rows: [], className }));
    entry.count += count;
    entry.rows.push(row);
  }
}
