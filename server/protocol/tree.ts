import { RequestType } from 'vscode-languageserver-protocol';
import type { Phase, UnitKind } from '../model/profile/units';
import type { Key } from '../model/profile/vocabulary';
import type { Heat } from './annotations';
import type { SourcePosition } from './source-position';

/** `change` ranks the gains and regressions against the baseline. `advice` lists what to do. `unit` and `phase` list all, whichever is chosen. */
export type Grouping = Exclude<Key, 'field'> | 'change' | 'advice';

export type { SourcePosition };

export interface TreeNode {
  /** Opaque, unique in the tree, and the same in the next update of a live profile. */
  id: string;
  kind:
    | Exclude<Key, 'field'>
    | 'advice'
    | 'caller'
    | 'folder'
    | 'more'
    | 'gain'
    | 'regression'
    | 'failure'
    | 'warning'
    | 'note';
  /** Plain text, as is `description`. */
  label: string;
  description: string;
  /** The same for a narrow view, which cuts a row's end: the figure first, and then the name. */
  brief?: { label: string; description: string };
  /** Markdown. */
  tooltip: string;
  state: 'leaf' | 'collapsed' | 'expanded';
  heat?: Heat;
  /** Not own code. */
  library?: boolean;
  /** Where a click goes; absent if the file is not on this machine. */
  position?: SourcePosition;
  /** A click runs this command of the client's, with no argument. */
  command?: string;
  /** A click passes one of these two to `heapline/setView`. `chosen` is true if it is on show. */
  unit?: { name: string; kind: UnitKind };
  phase?: Phase;
  chosen?: boolean;
  /** What the node counts, as recorded: a path in the profile, a 1-based line, a class. */
  subject?: { file?: string; line?: number; class?: string };
}

export interface TreeParams {
  groupBy: Grouping;
  /** Rank library code along with own code. */
  libraries: boolean;
  /** The `id` of the node to expand; absent for the top level. */
  parent?: string;
}

export const TreeRequest = new RequestType<TreeParams, TreeNode[], void>('heapline/tree');

/** The client's command behind a unit's CodeLens. Its one argument is the unit's name. */
export const SHOW_UNIT_COMMAND = 'heapline.showUnit';

/** The client's command behind a CodeLens. Its one argument is the RevealParams to send back. */
export const REVEAL_COMMAND = 'heapline.reveal';

export interface RevealParams extends SourcePosition {
  /** The last line of the method or class; absent for one line. */
  endLine?: number;
  groupBy: 'line' | 'method' | 'file';
  libraries?: boolean;
}

export interface Revealed {
  /** Switch the tree to this grouping and toggle first. */
  groupBy: Grouping;
  libraries: boolean;
  /** From the top level down to the node. */
  path: TreeNode[];
}

export const RevealRequest = new RequestType<RevealParams, Revealed | null, void>('heapline/reveal');
