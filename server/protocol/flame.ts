import { RequestType } from 'vscode-languageserver-protocol';
import type { Field } from '../model/profile/fields';
import type { SourcePosition } from './tree';

/** Which part of the graph to draw, and how. */
export interface FlameQuery {
  /** The view's metric by default. An age gives way to the count that it describes, since widths must add up. */
  metric?: Field;
  /** Start from where allocations happen and go up to their callers. */
  inverted?: boolean;
  /** Draw each run of library frames as its first frame. By default, wherever there is own code. */
  folded?: boolean;
  /** The keys of the frames from the root to the one to zoom in on. It is followed as far as it exists. */
  path?: string[];
  /** Leave out this many of that frame's widest children, to see the narrow ones. */
  skip?: number;
  /** Text to look for in names, files and gems, in any case. */
  search?: string;
}

/** Every text is plain text. */
export interface FlameFrame {
  /** The same in each update of a live profile. */
  key: string;
  name: string;
  /** Such as `app/user.rb:12`; empty where there is no file. */
  place: string;
  gem: string;
  own: boolean;
  hasSource: boolean;
}

export interface FlameCell {
  /** An index into `cells`; -1 for the root. A parent precedes its children, which come widest first. */
  parent: number;
  /** An index into `frames`; absent for the root and for a cell that stands for narrow frames. */
  frame?: number;
  /** For a cell that stands for narrow frames: how many, and the `skip` that shows them. */
  narrow?: { count: number; skip: number };
  value: number;
  /** Such as `46.2 MB`. */
  amount: string;
  /** Its share of the whole, and what is its own. */
  details: string;
  /** It holds further library frames. */
  folded?: boolean;
  /** It, or a frame folded into it, matches the search. */
  matches?: boolean;
}

/** The frames that are wide enough to see at one zoom. */
export interface FlameSlice {
  title: string;
  /** The total, marked if it is an estimate or incomplete. */
  total: string;
  caveats: string[];
  metrics: { metric: Field; label: string }[];
  /** The query as it was carried out. */
  query: Required<FlameQuery>;
  frames: FlameFrame[];
  /** The root and the frames of the path come first; the last of them is `cells[query.path.length]`. */
  cells: FlameCell[];
  /** How much of the whole is in stacks that match the search, drawn or not. */
  found?: string;
}

/** Null while no profile is open. */
export const FlameRequest = new RequestType<FlameQuery, FlameSlice | null, void>('heapline/flame');

/** Where a frame's line is now. Fails with a message for the user if its file is not on this machine. */
export const FlameSourceRequest = new RequestType<{ key: string }, SourcePosition, void>('heapline/flameSource');

/** Between the webview and the extension. */
export type ToFlamePage = { type: 'changed' } | { type: 'slice'; slice: FlameSlice | null };
export type FromFlamePage =
  | { type: 'query'; query: FlameQuery }
  | { type: 'metric'; metric: Field }
  | { type: 'source'; key: string; takeFocus: boolean };
