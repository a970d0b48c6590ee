import type { Figures } from '../../model/profile/metrics';
import type { Profile } from '../../model/profile/model';
import { linesOf } from '../../model/query/lines';
import type { ProfileView } from '../../model/query/view';
import { CallIndex } from './call-index';

export interface Cost {
  objects: number;
  bytes: number;
}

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
}

/** Rules need each allocation's line, class and size, which imported and Node.js profiles lack. */
export function supportsAdvice({ run, rows }: Profile): boolean {
  return run.runtime === 'ruby' && run.granularity === 'line' && !!rows.figures.objects && !!rows.figures.bytes;
}

/** What a profile saw on and beneath each line of one file. Lines are 1-based, and those of the text as it is now. */
export class Evidence {
  /** The lines on which any rule could find a hot cost. */
  readonly hotLines: Set<number>;
  private readonly index: CallIndex;
  private readonly framesByLine = new Map<number | undefined, number[]>();
  private readonly callees = new Map<number, Callee>();

  /** `currentLine` says where a recorded line is now, unless it changed. */
  constructor(
    readonly view: ProfileView,
    file: number,
    currentLine: (recordedLine: number) => number | undefined,
    readonly isHot: (cost: Figures) => boolean,
  ) {
    this.index = view.memo('call index', () => new CallIndex(view.profile));
    for (const frame of this.index.framesByFile.of(file)) {
      const line = currentLine(view.profile.frames[frame]!.line);
      this.framesByLine.set(line, [...(this.framesByLine.get(line) ?? []), frame]);
    }
    const hot = linesOf(view, file, 'total').filter(({ figures }) => isHot(figures));
    this.hotLines = new Set(hot.flatMap(({ line }) => currentLine(line) ?? []));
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

  /** A row that is seen from several lines counts once. */
  cost(sightings: Sighting[]): Cost {
    const { objects, bytes } = this.view.profile.rows.figures;
    const cost = { objects: 0, bytes: 0 };
    for (const row of new Set(sightings.map((sighting) => sighting.row))) {
      cost.objects += objects?.[row] ?? 0;
      cost.bytes += bytes?.[row] ?? 0;
    }
    return cost;
  }

  private nodesOn(lines: number[]): number[] {
    return lines.flatMap((line) => this.framesByLine.get(line) ?? []).flatMap((it) => this.index.nodesByFrame.of(it));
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
