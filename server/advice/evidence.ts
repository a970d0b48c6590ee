import { NONE, type Profile } from '../profile/model';
import type { ProfileView } from '../query/view';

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
export class Sighting {
  constructor(
    private readonly profile: Profile,
    readonly row: number,
    /** The stack node of the line, and the one that it called, or NONE. */
    private readonly node: number,
    private readonly calledNode: number,
  ) {}

  get className(): string {
    return this.profile.classes[this.profile.rows.class[this.row]!]!;
  }

  /** What the line called; undefined where the line itself allocated, as for a literal. */
  get callee(): Callee | undefined {
    return this.calledNode === NONE ? undefined : this.calleeAt(this.calledNode);
  }

  /** Every frame beneath the line, outermost first. */
  get path(): Callee[] {
    const { rows, stacks } = this.profile;
    const path: Callee[] = [];
    for (let at = rows.stack[this.row]!; at !== this.node; at = stacks.parent[at]!) path.push(this.calleeAt(at));
    return path.reverse();
  }

  private calleeAt(node: number): Callee {
    const { method, file } = this.profile.frames[this.profile.stacks.frame[node]!]!;
    const name = method.includes(' in ') ? '' : originalName(method.slice(method.search(/[^#.]*$/)));
    return { label: method, name, path: this.profile.files[file]?.path ?? '' };
  }
}

/** Rules need each allocation's line, class and size, which imported and Node.js profiles lack. */
export function supportsAdvice({ run, rows }: Profile): boolean {
  return run.runtime === 'ruby' && run.granularity === 'line' && !!rows.figures.objects && !!rows.figures.bytes;
}

/** What a profile saw on and beneath each line of one file. */
export class Evidence {
  private readonly profile: Profile;
  private readonly byLine = new Map<number, Sighting[]>();

  /** `currentLine` says where a recorded line is in the text now, unless it changed. Both are 1-based. */
  constructor(
    readonly view: ProfileView,
    file: number,
    currentLine: (recordedLine: number) => number | undefined,
    readonly isHot: (cost: Cost) => boolean,
  ) {
    const profile = (this.profile = view.profile);
    const { stacks, rows } = profile;
    const lines = profile.frames.map((frame) => (frame.file === file ? currentLine(frame.line) : undefined));
    // For each stack: its innermost node in this file, and the node that this one called.
    const nearest = new Int32Array(stacks.parent.length);
    const called = new Int32Array(stacks.parent.length);
    stacks.parent.forEach((parent, node) => {
      const isHere = lines[stacks.frame[node]!] !== undefined;
      nearest[node] = isHere ? node : (nearest[parent] ?? NONE);
      called[node] = isHere ? NONE : nearest[parent] === parent ? node : (called[parent] ?? NONE);
    });
    rows.stack.forEach((stack, row) => {
      let [node, calledNode] = [nearest[stack] ?? NONE, called[stack] ?? NONE];
      while (node !== NONE) {
        this.add(lines[stacks.frame[node]!]!, new Sighting(profile, row, node, calledNode));
        const parent = stacks.parent[node]!;
        [node, calledNode] = [nearest[parent] ?? NONE, nearest[parent] === parent ? node : (called[parent] ?? NONE)];
      }
    });
  }

  /** `lines` are 1-based lines of the text as it is now. */
  on(lines: number[]): Sighting[] {
    return lines.flatMap((line) => this.byLine.get(line) ?? []);
  }

  /** The 1-based lines on which any rule could find a hot cost. */
  hotLines(): Set<number> {
    const lines = [...this.byLine].filter(([, sightings]) => this.isHot(this.cost(sightings)));
    return new Set(lines.map(([line]) => line));
  }

  /** A row that is seen from several lines counts once. */
  cost(sightings: Sighting[]): Cost {
    const { objects, bytes } = this.profile.rows.figures;
    const cost = { objects: 0, bytes: 0 };
    for (const row of new Set(sightings.map((sighting) => sighting.row))) {
      cost.objects += objects?.[row] ?? 0;
      cost.bytes += bytes?.[row] ?? 0;
    }
    return cost;
  }

  private add(line: number, sighting: Sighting): void {
    const sightings = this.byLine.get(line);
    if (sightings) sightings.push(sighting);
    else this.byLine.set(line, [sighting]);
  }
}
