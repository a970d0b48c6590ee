import { INTERNAL_CLASS, NONE } from '../../model/profile/model';
import { RANK } from '../../model/query/charge';
import type { ProfileView } from '../../model/query/view';
import { lineLabel } from '../wording/labels';
import { pathText, type Leak, type Place } from './leak';
import type { LiveCounts, Measure } from './live-counts';

const TOP = 3;
const PATH_DEPTH = 5;

export type Origin = Pick<Leak, 'place' | 'classes' | 'callPaths' | 'hottestFrames'>;

export function placeOf(view: ProfileView, frame: number): Place {
  const { file = NONE, line = 0, method = '' } = view.profile.frames[frame] ?? {};
  return { file: view.profile.files[file]?.path ?? '', line, label: lineLabel(view, frame), method };
}

/** The charged frame and its callers: those in own code if it is, since a framework's are the same on every path. */
function callPathOf(view: ProfileView, row: number): Place[] {
  const { stacks, rows } = view.profile;
  const frames: number[] = [];
  let node = view.chargedNodes('own')[rows.stack[row]!] ?? NONE;
  for (; node !== NONE && frames.length < PATH_DEPTH; node = stacks.parent[node]!) {
    const frame = stacks.frame[node]!;
    const isOfInterest = view.ranks[frame]! >= Math.max(view.ranks[frames[0]!]!, RANK.source);
    // A block and the call that it is passed to often share a line.
    const isNewLine = () => lineLabel(view, frame) !== lineLabel(view, frames.at(-1)!);
    if (frames.length === 0 || (isOfInterest && isNewLine())) frames.push(frame);
  }
  return frames.map((frame) => placeOf(view, frame));
}

/**
 * Finds what grows among the rows of one series, by comparing each count after a full GC with the first. What merely
 * lives there, such as a table made at boot, or the garbage between GCs, would name the wrong classes and callers.
 */
export class Evidence {
  /** By facet, the amounts at first sight. */
  private readonly first = new Map<string, Map<string, number>>();

  constructor(private readonly measure: Measure) {}

  /** Those of the rows that are charged to the line that has gained most. */
  onFastestLine(counts: LiveCounts, rows: number[]): number[] {
    return this.gainers('line', counts, rows, (row) => counts.lineOf(row))[0]!.rows;
  }

  /** The rows are charged to one line. */
  originOf(counts: LiveCounts, rows: number[]): Origin {
    const { view } = counts;
    const top = (facet: string, keyOf: (row: number) => string) =>
      this.gainers(`${facet} ${counts.lineOf(rows[0]!)}`, counts, rows, keyOf);
    const live = (group: number[]) => ({
      liveObjects: group.reduce((sum, row) => sum + counts.amountOf(row, 'objects'), 0),
      liveBytes: group.reduce((sum, row) => sum + counts.amountOf(row, 'bytes'), 0),
    });
    const innermostOf = (row: number) => placeOf(view, view.chargedFrames('self')[row]!);
    const classes = top('class', (row) => view.profile.classes[view.profile.rows.class[row]!]!).map(({ key }) => key);
    return {
      place: placeOf(view, view.chargedFrames('own')[rows[0]!]!),
      classes: classes.filter((name, at) => at === 0 || name !== INTERNAL_CLASS),
      callPaths: top('path', (row) => pathText(callPathOf(view, row))).map((group) => ({
        ...live(group.rows),
        places: callPathOf(view, group.rows[0]!),
      })),
      hottestFrames: top('frame', (row) => innermostOf(row).label).map((group) => ({
        ...live(group.rows),
        place: innermostOf(group.rows[0]!),
      })),
    };
  }

  /** The groups that have gained most, less those with under 1% of the first. Until one has, the largest. */
  private gainers(facet: string, counts: LiveCounts, rows: number[], keyOf: (row: number) => string) {
    const groups = new Map<string, { key: string; rows: number[]; amount: number }>();
    for (const row of rows) {
      const key = keyOf(row);
      const group = groups.get(key) ?? { key, rows: [], amount: 0 };
      groups.set(key, group);
      group.rows.push(row);
      group.amount += counts.amountOf(row, this.measure);
    }
    const all = [...groups.values()];
    const first = this.first.get(facet) ?? new Map(all.map(({ key, amount }) => [key, amount]));
    this.first.set(facet, first);
    const gains = all.map((group) => ({ ...group, amount: group.amount - (first.get(group.key) ?? 0) }));
    const ranked = (gains.some(({ amount }) => amount > 0) ? gains : all)
      .sort((a, b) => b.amount - a.amount || (a.key < b.key ? -1 : 1))
      .slice(0, TOP);
    return ranked.filter(({ amount }) => amount * 100 >= ranked[0]!.amount);
  }
}
