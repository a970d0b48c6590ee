import { UserError } from '../../base/user-error';
import { valueOf, fieldsOf, type Field } from '../../model/profile/fields';
import type { Figures } from '../../model/profile/metrics';
import { NONE, isComplete, type Profile } from '../../model/profile/model';
import type { Unit } from '../../model/profile/units';
import type { Charge, Key } from '../../model/profile/vocabulary';
import { placeOf } from '../../model/query/keys';
import { linesOf } from '../../model/query/lines';
import { query, type Query, type QueryRow } from '../../model/query/query';
import { joinFigures, zerosLike } from '../../model/query/tally';
import type { ProfileView } from '../../model/query/view';
import { LineMap } from '../../model/source/follow';
import { failureNotice, shortfallNotice } from '../wording/failure';
import { shortFileName } from '../wording/labels';

/** The same thing in two runs. What a run has no trace of has zeros there. */
export interface Change {
  before: Figures;
  after: Figures;
}

/** Undefined unless both runs measured the field. */
export function deltaOf({ before, after }: Change, field: Field): number | undefined {
  const [from, to] = [valueOf(before, field), valueOf(after, field)];
  if (from === undefined || to === undefined) return undefined;
  // Means over different numbers of calls can differ in their last bits.
  return Math.abs(to - from) < 1e-9 * to ? 0 : to - from;
}

export interface ChangeRow extends Change {
  /** The row in the later run, or in the baseline if the later run has none. */
  row: QueryRow;
  view: ProfileView;
  /** For the key `line`: the file and 1-based line in the later run, unless the line was deleted. */
  now?: { file: number; line: number };
}

/** The same for one file on two machines, and in two versions of its gem. */
export function fileIdentity(view: ProfileView, file: number): string {
  const { gem } = view.profile.files[file]!;
  const name = shortFileName(view, file);
  return gem && !view.isOwn(file) && !name.startsWith('/') ? `${gem}:${name.slice(name.indexOf('/'))}` : name;
}

function unitIdentity(unit: Unit | undefined): string {
  return unit ? `${unit.kind} ${unit.name}` : '';
}

export interface ComparisonOptions {
  /** Why no change between the runs is a result, if none is. */
  shortfall?: string;
  /** A line that changed in this direction only offsets a larger change the other way, as `includes` does. */
  offsets?: 'gain' | 'regression' | 'same';
}

/** A baseline and a later run, with their lines matched through the edits between them. */
export class Comparison {
  readonly totals: Change;
  readonly isEstimate: boolean;
  /** Set if one run fell short of the other, as by failing. It goes first, and no change is then a gain or a loss. */
  readonly shortfall: string | undefined;
  /** The fields that both runs measured. */
  readonly fields: Field[];
  /** For each file of the baseline, its index in the later run, or NONE. */
  private readonly laterFiles: number[];
  private readonly memos = new Map<string, unknown>();
  private readonly lineMaps = new Map<number, LineMap | undefined>();

  /** Why two profiles cannot be compared, if they cannot. */
  static obstacle(before: Profile, after: Profile): string | undefined {
    if (before.run.runtime !== after.run.runtime) return 'The two profiles are of different runtimes.';
    const shared = fieldsOf(before).some((field) => fieldsOf(after).includes(field));
    return shared ? undefined : 'The two profiles have no metric in common.';
  }

  constructor(
    readonly before: ProfileView,
    readonly after: ProfileView,
    readonly options: ComparisonOptions = {},
  ) {
    const obstacle = Comparison.obstacle(before.profile, after.profile);
    if (obstacle) throw new UserError(obstacle, 'Compare two profiles that were recorded in the same way.');
    this.totals = { before: before.totals, after: after.totals };
    this.isEstimate = [before, after].some(({ profile }) => profile.run.precision === 'estimate');
    this.shortfall = options.shortfall ?? shortfallNotice(before.profile.run, after.profile.run);
    this.fields = fieldsOf(after.profile).filter((field) => fieldsOf(before.profile).includes(field));
    const later = new Map(after.profile.files.map((_, file) => [fileIdentity(after, file), file]));
    this.laterFiles = before.profile.files.map((_, file) => later.get(fileIdentity(before, file)) ?? NONE);
  }

  /** What goes before any figure, if a run failed. */
  get notice(): string | undefined {
    const failure = failureNotice(this.after.profile.run);
    return this.shortfall ?? (failure && `${failure} The baseline failed in the same way.`);
  }

  /** What, besides the code, may explain a change. The later run's own warnings are not repeated. */
  caveats(): string[] {
    const [before, after] = [this.before.profile, this.after.profile];
    const differences: [string, unknown, unknown][] = [
      ['exit status', before.run.exitStatus, after.run.exitStatus],
      ['runtime version', before.processes[0]?.runtimeVersion, after.processes[0]?.runtimeVersion],
      ...Object.keys({ ...before.run.options, ...after.run.options }).map((name): [string, unknown, unknown] => [
        name,
        before.run.options?.[name] ?? 'unset',
        after.run.options?.[name] ?? 'unset',
      ]),
    ];
    return [
      ...before.warnings
        .filter(({ incomplete }) => incomplete)
        .map(({ message }) => `The baseline is incomplete: ${message}`),
      ...(before.run.precision === 'estimate' ? ["The baseline's figures are estimates."] : []),
      ...differences
        // A test that is known by its name may have moved.
        .filter(([name]) => name !== 'testBody' || !after.run.options?.testName)
        .filter(([, from, to]) => from !== undefined && to !== undefined && from !== to)
        .map(([name, from, to]) => `The runs differ in ${name}: ${from}, then ${to}.`),
    ];
  }

  get isComplete(): boolean {
    return isComplete(this.before.profile) && isComplete(this.after.profile);
  }

  /** The later run's figures for each line of one of its files, as far as they are compared. */
  laterLines(file: number, charge: Charge): Map<number, Figures> {
    return new Map(linesOf(this.after, file, charge).map(({ line, figures }) => [line, figures]));
  }

  /** The baseline's figures for each line of a file of the later run. */
  baselineLines(laterFile: number, charge: Charge): Map<number, Figures> {
    const file = this.laterFiles.indexOf(laterFile);
    const found = new Map<number, Figures>();
    for (const { line, figures } of linesOf(this.before, file, charge)) {
      const now = this.laterLine(file, line, charge);
      if (now !== undefined) found.set(now, joinFigures([found.get(now) ?? {}, figures]));
    }
    return found;
  }

  /** Every row of either run, the largest change in `sort` first. */
  rows({ by, charge, where }: Pick<Query, 'by' | 'charge' | 'where'>, sort: Field): ChangeRow[] {
    const rows = new Map<string, ChangeRow>();
    const zeros = { before: zerosLike(this.before.totals), after: zerosLike(this.after.totals) };
    for (const side of ['after', 'before'] as const) {
      const view = this[side];
      const files = view.profile.files.map((_, file) => fileIdentity(view, file));
      for (const row of query(view, { by, charge, where }).rows) {
        const place = placeOf(view, row.frame);
        const file = side === 'after' ? place.fileIndex : (this.laterFiles[place.fileIndex] ?? NONE);
        const line = side === 'after' ? place.line : this.laterLine(place.fileIndex, place.line, charge);
        const name = files[place.fileIndex];
        // Pids differ from run to run, and so does the line on which a JavaScript function starts.
        const identities: Record<Key, unknown> = {
          line: [name, place.line === 0 ? place.method : (line ?? -place.line)],
          file: name,
          gem: place.gem,
          method: [name, place.method, view.profile.run.granularity === 'function' && (line ?? -place.line)],
          class: view.profile.classes[row.class],
          process: view.profile.processes[row.process]?.title,
          unit: unitIdentity(view.profile.units?.[row.unit ?? NONE]),
          phase: row.phase,
          format: row.format,
          field: row.field,
        };
        const identity = by.map((key) => identities[key]).join('\0');
        const now = by.includes('line') && file !== NONE && line ? { file, line } : undefined;
        const change = rows.get(identity) ?? { ...zeros, row, view, now };
        rows.set(identity, change);
        change[side] = change[side] === zeros[side] ? row.figures : joinFigures([change[side], row.figures]);
      }
    }
    const size = (change: Change) => Math.abs(deltaOf(change, sort) ?? 0);
    return [...rows.values()].sort((a, b) => size(b) - size(a));
  }

  /** Computes a value once for this pair of runs. */
  memo<T>(key: string, compute: () => T): T {
    if (!this.memos.has(key)) this.memos.set(key, compute());
    return this.memos.get(key) as T;
  }

  private laterLine(file: number, line: number, charge: Charge): number | undefined {
    if (!this.lineMaps.has(file)) {
      const from = this.before.profile.files[file]?.lineHashes;
      const to = this.after.profile.files[this.laterFiles[file] ?? NONE]?.lineHashes;
      this.lineMaps.set(file, from && to && new LineMap(from, to));
    }
    const lines = this.lineMaps.get(file);
    if (!lines) return line;
    // Totals overlap, so those of lines that were folded into one cannot be added up.
    return lines.successor(line, { folded: charge !== 'total' });
  }
}
