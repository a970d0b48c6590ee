// A node's id spells out, in names rather than indexes, how to reach it. So the server remembers nothing between
// requests, and an id still holds in the next update of a live profile.
import { NONE } from '../../model/profile/model';
import type { Key } from '../../model/profile/vocabulary';
import { groupFrames, placeOf, type PlaceKey } from '../../model/query/keys';
import type { QueryRow } from '../../model/query/query';
import type { ProfileView } from '../../model/query/view';

/** A key by which hotspots are ranked. Units and phases have a list of their own. */
export type RankingKey = Exclude<Key, 'unit' | 'phase' | 'format' | 'field'>;

export interface Address {
  /** The top-level row. */
  row?: string;
  folder?: 'classes' | 'paths' | 'gains' | 'regressions';
  /** A class, or each line of a call path from the innermost. */
  steps?: string[];
  /** For a "more" node: how many of its siblings come before it. */
  skip?: number;
}

export function idOf(groupBy: string, { row, folder, steps = [], skip = 0 }: Address): string {
  return JSON.stringify([groupBy, row, folder, steps, skip]);
}

/** Undefined for an id that is not of this grouping, as after a switch. */
export function addressOf(groupBy: string, id: string): Address | undefined {
  try {
    const [grouping, row, folder, steps, skip] = JSON.parse(id);
    return grouping === groupBy ? { row: row ?? undefined, folder: folder ?? undefined, steps, skip } : undefined;
  } catch {
    return undefined;
  }
}

function recordedPath({ profile }: ProfileView, frame: number): string {
  return profile.files[profile.frames[frame]?.file ?? NONE]?.path ?? '';
}

export function placeName(view: ProfileView, frame: number, key: PlaceKey): string {
  const { line, method, gem } = placeOf(view, frame);
  if (key === 'gem') return gem;
  const within = {
    line: line || (view.profile.frames[frame]?.method ?? ''),
    method: view.profile.run.granularity === 'function' ? `${method}:${line}` : method,
    file: '',
  };
  return `${recordedPath(view, frame)}\n${within[key]}`;
}

/** A frame with this place name, if the profile still has one. */
export function frameNamed(view: ProfileView, name: string, key: PlaceKey): number | undefined {
  const mayMatch = (frame: number) => key === 'gem' || name.startsWith(recordedPath(view, frame));
  return groupFrames(view, [key]).sampleFrames.find((frame) => mayMatch(frame) && placeName(view, frame, key) === name);
}

/** A pid comes twice after an `exec`, and in a merge of several hosts. */
export function processName({ profile: { processes } }: ProfileView, process: number): string {
  const { pid } = processes[process]!;
  return `${pid} ${processes.slice(0, process).filter((earlier) => earlier.pid === pid).length}`;
}

export function rowName(view: ProfileView, row: QueryRow, key: RankingKey): string {
  if (key === 'class') return view.profile.classes[row.class]!;
  return key === 'process' ? processName(view, row.process) : placeName(view, row.frame, key);
}
