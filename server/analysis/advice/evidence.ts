import { groupBy } from '../../base/group-by';
import { isFolded, passedOnAt } from '../../model/profile/folded';
import type { Frame } from '../../model/profile/model';
import type { Unit } from '../../model/profile/units';
import type { ProfileView } from '../../model/query/view';
import type { LineMap } from '../../model/source/follow';
import { CallIndex } from './call-index';
import { HotInTests } from './hot-in-tests';
import { hotLinesOf } from './hot-lines';
import { LEAST_PERCENT_OF_TEST, hotTest, type Cost } from './threshold';
import { isWarmUp, typicalUnits, unitTotals } from './unit-costs';

const LEAST_WARM_SHARE = 0.05;

/** A frame beneath a line. */
export interface Callee {
  /** Such as `Array#map`. */
  label: string;
  /** Such as `map`, as `originalName` gives it; empty for a block. */
  name: string;
  /** Empty for a C method. */
  path: string;
}

const ALIASES = new Map([
  ['collect', 'map'],
  ['filter', 'select'],
  ['find_all', 'select'],
  ['sprintf', 'format'],
  ['iso8601', 'xmlschema'],
  ['rfc3339', 'xmlschema'],
  ['to_formatted_s', 'to_fs'],
  ['l', 'localize'],
  ['to_ary', 'to_a'],
]);

/** A frame may bear the name that the method was defined under, and not the one by which it was called. */
export function originalName(name: string): string {
  return ALIASES.get(name) ?? name;
}

/** One row of the profile, seen from one line on its stack. */
export interface Sighting {
  row: number;
  className: string;
  /** What the line called; absent where the line itself allocated, as for a literal. */
  callee?: Callee;
  /** The stack node of the line. */
  node: number;
  /** Where the row has other code's objects too: the part that is at stake. */
  part?: Cost;
  /** The rewrite allocates this too. It makes the code hot, and is no part of the stated cost. */
  remains?: boolean;
}

export function saved(sightings: Sighting[]): Sighting[] {
  return sightings.filter(({ remains }) => !remains);
}

type Counted = Pick<Sighting, 'row' | 'part'>;

/** A cost within the warm calls of one unit, less the units within it. A unit with only first calls has those. */
export interface UnitCost extends Cost {
  index: number;
  unit: Unit;
  calls: number;
  totals: Cost;
}

/** What a profile saw on and beneath each line of one file. Lines are 1-based, and those of the text as it is now. */
export class Evidence {
  readonly hotLines: Set<number>;
  /** How many more were hot, and have changed since the run. */
  readonly changedHotLines: number;
  private readonly index: CallIndex;
  private readonly framesByLine = new Map<number | undefined, number[]>();
  private readonly callees = new Map<number, Callee>();

  constructor(
    readonly view: ProfileView,
    readonly file: number,
    private readonly lines: LineMap,
    readonly thresholdPercent: number,
  ) {
    this.index = CallIndex.of(view);
    for (const frame of this.index.framesByFile.of(file)) {
      const line = this.currentLine(view.profile.frames[frame]!.line);
      this.framesByLine.set(line, [...(this.framesByLine.get(line) ?? []), frame]);
    }
    const hotLines = hotLinesOf(view, file, thresholdPercent).map(this.currentLine);
    this.hotLines = new Set(hotLines.filter((line) => line !== undefined));
    this.changedHotLines = hotLines.filter((line) => line === undefined).length;
  }

  /** Where a recorded line is now, unless it changed. */
  readonly currentLine = (recordedLine: number): number | undefined => {
    const followed = this.lines.follow(recordedLine);
    return followed?.stale ? undefined : followed?.line;
  };

  /** Whether a line is new, or has been edited since the run. */
  isChanged(line: number): boolean {
    const recordedLine = this.lines.origin(line);
    return recordedLine === undefined || this.currentLine(recordedLine) === undefined;
  }

  /** Whether a cost is a large enough share of the run, or of a unit. */
  isHot(sightings: Sighting[]): boolean {
    const { thresholdPercent } = this;
    const percentOf = ({ kind }: Unit) => Math.max(thresholdPercent, kind === 'test' ? LEAST_PERCENT_OF_TEST : 0);
    return (
      hotTest(this.view.totals, thresholdPercent)(this.cost(sightings)) ||
      this.unitCosts(sightings).some((cost) => hotTest(cost.totals, percentOf(cost.unit))(cost)) ||
      this.isHotInFoldedTest(sightings)
    );
  }

  private isHotInFoldedTest(sightings: Sighting[]): boolean {
    const tests = HotInTests.of(this.view);
    const byFrame = tests ? groupBy(sightings, ({ node }) => this.view.profile.stacks.frame[node]!) : [];
    return [...byFrame].some(([frame, some]) => tests!.isHot(frame, this.cost(some)));
  }

  /** The innermost unit of a context, if its call is a typical one. */
  typicalUnitOf(context: number): number | undefined {
    return typicalUnits(this.view)[context];
  }

  /** Whether later calls paid next to nothing of a cost, as where the first one fills a cache. */
  isOnlyWarmUp(sightings: Sighting[]): boolean {
    const later = sightings.filter(({ row }) => !isWarmUp(this.view, this.view.profile.rows.context?.[row]));
    return this.cost(later).bytes < LEAST_WARM_SHARE * this.cost(sightings).bytes;
  }

  costliestUnit(sightings: Sighting[]): UnitCost | undefined {
    const [costliest] = this.unitCosts(sightings).sort((a, b) => b.bytes - a.bytes);
    // What runs mostly outside any unit is not told by one that has a little of it.
    const { contexts, rows } = this.view.profile;
    const outside = sightings.filter(({ row }) => {
      const context = contexts?.[rows.context?.[row] ?? -1];
      return !context?.units.length || context.traits?.at(-1)?.outcome === 'unfinished';
    });
    return costliest && costliest.bytes >= this.cost(outside).bytes ? costliest : undefined;
  }

  /** Such as `app/user.rb:12`, as recorded. */
  placeName({ file, line }: Frame): string {
    return `${this.view.fileName(file)}:${line}`;
  }

  /** The stack nodes of these lines. */
  nodesOn(lines: number[]): number[] {
    return lines.flatMap((line) => this.framesByLine.get(line) ?? []).flatMap((it) => this.index.nodesByFrame.of(it));
  }

  calleesOf(node: number): number[] {
    return this.index.children.of(node);
  }

  /** What was allocated under `root`, which is beneath the line's `node`, and not by own code further down. */
  chargedBeneath(node: number, root: number): Sighting[] {
    const [{ answerable }, { stack }] = [this.view, this.view.profile.rows];
    const rows = this.index.rowsUnder(root).filter((row) => answerable[stack[row]!] === node);
    return rows.map((row) => this.sighting(row, node));
  }

  /** All that was allocated on and beneath a node. */
  under(node: number): Sighting[] {
    return this.index.rowsUnder(node).map((row) => this.sighting(row, node));
  }

  /** Takes an equal share of each sighting's row, so that together they come to `wanted`, or else to all. */
  scaledTo(sightings: Sighting[], wanted: { objects: number; bytes?: number }): Sighting[] {
    const all = this.cost(sightings);
    const ofObjects = Math.min(wanted.objects / all.objects, 1);
    const ofBytes = wanted.bytes === undefined ? ofObjects : Math.min(wanted.bytes / all.bytes, 1);
    return sightings.map((it) => {
      const { objects, bytes } = this.cost([it]);
      return { ...it, part: { objects: objects * ofObjects, bytes: bytes * ofBytes } };
    });
  }

  /** What the lines allocated with no call beneath them. */
  madeOn(lines: number[]): Sighting[] {
    return this.nodesOn(lines).flatMap((node) => this.index.rowsByNode.of(node).map((row) => this.sighting(row, node)));
  }

  /** What was allocated beneath the lines' calls to methods of these names. */
  beneath(lines: number[], names: string[]): Sighting[] {
    const wanted = names.map(originalName);
    return this.nodesOn(lines).flatMap((node) =>
      this.index.children.of(node).flatMap((child) => {
        const callee = this.calleeAt(child);
        if (!wanted.includes(callee.name)) return [];
        return this.index.rowsUnder(child).map((row) => this.sighting(row, node, callee));
      }),
    );
  }

  /** Every frame between the line and the allocation, outermost first. */
  pathOf({ row, node }: Sighting): Callee[] {
    const { rows, stacks } = this.view.profile;
    const path: Callee[] = [];
    for (let at = rows.stack[row]!; at !== node; at = stacks.parent[at]!) path.push(this.calleeAt(at));
    return path.reverse();
  }

  /** Whether a part of the way to any of these was folded, so that `pathOf` does not tell what a fix would save. */
  hasFoldedPath(sightings: Sighting[]): boolean {
    const { profile } = this.view;
    const frameOf = ({ row }: Sighting) => profile.frames[profile.stacks.frame[profile.rows.stack[row]!]!]!;
    return isFolded(profile) && sightings.some((it) => passedOnAt(profile, frameOf(it)) !== undefined);
  }

  /** A row that is seen from several lines counts once. */
  cost(sightings: Counted[]): Cost {
    const { objects, bytes } = this.view.profile.rows.figures;
    const cost = { objects: 0, bytes: 0 };
    for (const [row, part] of new Map(sightings.map((it) => [it.row, it.part]))) {
      cost.objects += part?.objects ?? objects?.[row] ?? 0;
      cost.bytes += part?.bytes ?? bytes?.[row] ?? 0;
    }
    return cost;
  }

  private unitCosts(sightings: Sighting[]): UnitCost[] {
    return [...this.byUnit(sightings)].map(([index, cost]) => {
      const totals = unitTotals(this.view).get(index)!;
      return { ...cost, index, unit: this.view.profile.units![index]!, calls: totals.calls, totals };
    });
  }

  private byUnit(sightings: Counted[]): Map<number, Cost> {
    const [{ rows }, unitOf] = [this.view.profile, typicalUnits(this.view)];
    const lists = new Map<number, Counted[]>();
    for (const sighting of sightings) {
      const unit = unitOf[rows.context?.[sighting.row] ?? -1];
      if (unit !== undefined && !lists.get(unit)?.push(sighting)) lists.set(unit, [sighting]);
    }
    return new Map([...lists].map(([unit, some]) => [unit, this.cost(some)]));
  }

  private sighting(row: number, node: number, callee?: Callee): Sighting {
    const { classes, rows } = this.view.profile;
    return { row, className: classes[rows.class[row]!]!, callee, node };
  }

  private calleeAt(node: number): Callee {
    const { frames, files, stacks } = this.view.profile;
    const frame = stacks.frame[node]!;
    if (!this.callees.has(frame)) {
      const { method: label, file } = frames[frame]!;
      const name = label.includes(' in ')
        ? ''
        : label.slice(Math.max(label.lastIndexOf('#'), label.lastIndexOf('.')) + 1);
      this.callees.set(frame, { label, name: originalName(name), path: files[file]?.path ?? '' });
    }
    return this.callees.get(frame)!;
  }
}
