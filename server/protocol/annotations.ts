import { RequestType } from 'vscode-languageserver-protocol';

/** 0 is cold. 1 to 4 start at 1%, 5%, 10% and 25% of the metric's total. */
export type Heat = 0 | 1 | 2 | 3 | 4;

export interface Annotation {
  /** 0-based, in the document as it is now. */
  line: number;
  /** Such as `46.2 MB · 412k objects · 1.2 MB retained`. Plain text. */
  text: string;
  heat: Heat;
  /** The line changed since the run, and `text` says so in place of figures. */
  stale: boolean;
  /** Against the baseline, to show after `text`: `−41 MB, −89%`. */
  change?: { text: string; direction: 'gain' | 'regression' };
}

export interface Annotations {
  /** The version of the open document that the lines refer to. */
  version?: number;
  /** In line order, one a line at most. */
  annotations: Annotation[];
}

/** Ask after each edit and each `heapline/stateChanged`. A file of any language may have figures. */
export const AnnotationsRequest = new RequestType<{ uri: string }, Annotations, void>('heapline/annotations');
