import { groupBy } from '../../base/group-by';
import { sum } from '../../base/sum';
import { INTERNAL_CLASS, NONE, type Profile } from '../../model/profile/model';
import { groupFrames } from '../../model/query/keys';
import type { ProfileView } from '../../model/query/view';

export const MEASURES = ['objects', 'bytes'] as const;
export type Measure = (typeof MEASURES)[number];
export type Amounts = Record<Measure, number>;

/** The live objects of one line, or of one class, in one process. */
export interface LiveCount extends Amounts {
  process: number;
  rows: number[];
  className?: string;
  /** Made by a file's own top level while it was being loaded. */
  isLoading?: boolean;
}

const FILE_BODY = /^<(main|top \(required\)|(class|module):.*)>$/;

/** By its text where that is known, since a reload may give a line another number. */
function nameOfLine({ frames, files }: Profile, frame: number): string {
  const { file = NONE, line = 0 } = frames[frame] ?? {};
  const { path, lineHashes = [] } = files[file] ?? {};
  const hash = lineHashes[line - 1];
  if (hash === undefined) return `${path}:${line}`;
  return `${path} ${hash} ${lineHashes.slice(0, line).filter((other) => other === hash).length}`;
}

/** One read's live objects and bytes, under keys that stay the same from read to read. */
export class LiveCounts {
  readonly byKey = new Map<string, LiveCount>();
  /** By process, the objects allocated so far: in all, and in each innermost unit. */
  private readonly work: number[];
  private readonly workOfUnits: Map<number, number>[];
  private readonly lineNames = new Map<number, string>();
  private readonly lineOfFrame: Int32Array;

  /** `filledBytesOf` stands in for the retained bytes, which for a growing buffer rise in ever rarer steps. */
  constructor(
    readonly view: ProfileView,
    private readonly filledBytesOf?: (row: number) => number,
  ) {
    const { rows, processes, classes } = view.profile;
    const { objects, retainedObjects } = rows.figures;
    this.work = processes.map(() => 0);
    this.workOfUnits = processes.map(() => new Map());
    this.lineOfFrame = groupFrames(view, ['line']).groupOf;
    // Processes are judged apart: the sum over workers that come and go would grow with no leak in any.
    // A process that has called exec is listed twice.
    const seen = new Map<number, number>();
    const prefixes = processes.map(({ pid }) => `${pid}.${seen.set(pid, (seen.get(pid) ?? 0) + 1).get(pid)}`);
    rows.process.forEach((process, row) => {
      this.work[process]! += objects?.[row] ?? 0;
      const [ofUnits, unit] = [this.workOfUnits[process]!, this.unitOf(row)];
      if (unit !== NONE) ofUnits.set(unit, (ofUnits.get(unit) ?? 0) + (objects?.[row] ?? 0));
      if (!retainedObjects?.[row]) return;
      const className = classes[rows.class[row]!]!;
      const isLoading = this.isLoading(row);
      this.add(`${prefixes[process]} ${isLoading ? 'loading' : 'line'} ${this.lineOf(row)}`, row, {
        process,
        isLoading,
      });
      if (className !== INTERNAL_CLASS && !isLoading)
        this.add(`${prefixes[process]} class ${className}`, row, { process, className });
    });
  }

  amountOf(row: number, measure: Measure): number {
    const { retainedObjects, retainedBytes } = this.view.profile.rows.figures;
    return (measure === 'objects' ? retainedObjects?.[row] : (this.filledBytesOf?.(row) ?? retainedBytes?.[row])) ?? 0;
  }

  /**
   * The objects allocated so far by the work that adds to a count. That is the units which made nearly all of it, so that
   * a leak does not seem to level off while other pages are served; or else the whole process.
   */
  workBehind({ process, rows, bytes }: LiveCount): number {
    const shares = [...groupBy(rows, (row) => this.unitOf(row))]
      .map(([unit, some]) => ({ unit, share: sum(some.map((row) => this.amountOf(row, 'bytes'))) / bytes }))
      .filter(({ unit, share }) => unit !== NONE && share >= 0.05);
    if (sum(shares.map(({ share }) => share)) < 0.8) return this.work[process]!;
    return sum(shares.map(({ unit }) => this.workOfUnits[process]!.get(unit)!));
  }

  /** A test runs once, so it does not count. */
  private unitOf(row: number): number {
    const { contexts, rows, units } = this.view.profile;
    const unit = contexts?.[rows.context?.[row] ?? NONE]?.units.at(-1) ?? NONE;
    return units?.[unit]?.kind === 'test' ? NONE : unit;
  }

  /** Names the line that a row is charged to. */
  lineOf(row: number): string {
    const frame = this.view.chargedFrames('own')[row]!;
    const group = this.lineOfFrame[frame + 1]!;
    let name = this.lineNames.get(group);
    if (name === undefined) this.lineNames.set(group, (name = nameOfLine(this.view.profile, frame)));
    return name;
  }

  /** A worker's loop may run inside a `require`, but in a method or a block. */
  private isLoading(row: number): boolean {
    const { contexts, rows, frames } = this.view.profile;
    if (contexts?.[rows.context?.[row] ?? NONE]?.phase !== 'loading') return false;
    const { file = NONE, method = '' } = frames[this.view.chargedFrames('own')[row]!] ?? {};
    return !this.view.isOwn(file) || FILE_BODY.test(method);
  }

  private add(key: string, row: number, kind: Omit<LiveCount, Measure | 'rows'>): void {
    let entry = this.byKey.get(key);
    if (!entry) this.byKey.set(key, (entry = { ...kind, objects: 0, bytes: 0, rows: [] }));
    entry.objects += this.amountOf(row, 'objects');
    entry.bytes += this.amountOf(row, 'bytes');
    entry.rows.push(row);
  }
}
