import { RequestType, RequestType0 } from 'vscode-languageserver-protocol';
import type { SourcePosition } from './source-position';

/** 0 is cold. 1 to 4 start at 1%, 5%, 10% and 25% of the metric's total; 3 and 4, of any total. */
export type Heat = 0 | 1 | 2 | 3 | 4;

export interface Annotation {
  /** 0-based, in the document as it is now. */
  line: number;
  /** Such as `46.2 MB · 412k objects · 1.2 MB retained`. Plain text. */
  text: string;
  heat: Heat;
  /** The line changed since the run, and `text` says so in place of figures. */
  stale: boolean;
  /**
   * Against the baseline, to show before `text`: `−41 MB, −89%`. `isOffset` is for a line that goes against a larger
   * change elsewhere, and is best shown without colour.
   */
  change?: { text: string; direction: 'gain' | 'regression'; isOffset?: boolean };
}

/** What the own code that a line calls allocates. It is no part of the line's own figures. */
export interface CallAnnotation {
  line: number;
  /** Such as `↳ 46.2 MB in calls`. Plain text. */
  text: string;
  /** Beside this, the line's own figures are noise that would only push it out of sight. */
  dwarfsOwn: boolean;
}

export interface Annotations {
  /** The version of the open document that the lines refer to. */
  version?: number;
  /** In line order, one a line at most. */
  annotations: Annotation[];
  calls: CallAnnotation[];
}

/** Ask after each edit and each `heapline/stateChanged`. A file of any language may have figures. */
export const AnnotationsRequest = new RequestType<{ uri: string }, Annotations, void>('heapline/annotations');

/** The client's command behind a CodeLens that leads to a line. Its one argument is a `SourcePosition`. */
export const GO_TO_COMMAND = 'heapline.goTo';

export interface Hotspot {
  position: SourcePosition;
  /** Such as `user.rb:12`. Plain text, as is `text`. */
  name: string;
  text: string;
}

/** The warm and hot lines of own code, the hottest first. */
export const HotspotsRequest = new RequestType0<Hotspot[], void>('heapline/hotspots');
