import { RequestType } from 'vscode-languageserver-protocol';
import type { SourcePosition, TreeNode } from './tree';

/** The client's command behind a code action. Its one argument is the RetentionParams to send back. */
export const WHY_RETAINED_COMMAND = 'heapline.whyRetained';

/** With neither `position` nor `subject`, the answer is the largest holders. */
export interface RetentionParams {
  /** A line of a document as it is now. It is answered with the `subject` that it stands for. */
  position?: SourcePosition;
  subject?: TreeNode['subject'];
  /** Count the objects that were allocated while nothing was recorded, too. */
  all?: boolean;
}

/** Every string in a page is plain text. */
export interface HeapPage {
  title: string;
  summary: string;
  notes: string[];
  /** A Ruby profile has no snapshot, or none with these objects in it, and a new one would answer. */
  wantsSnapshot?: boolean;
}

export interface RetentionPage extends HeapPage {
  /** What was asked about, in terms that later edits do not change. */
  subject?: TreeNode['subject'];
  position?: SourcePosition;
  paths: {
    /** Such as `Cache::ENTRIES → Hash → Entry`. */
    path: string;
    figures: string;
    root: string;
    /** `objects` and `held` are for all the objects that this much of the path leads to. */
    steps: { via?: string; name: string; objects: string; held: string }[];
  }[];
}

export interface CensusPage extends HeapPage {
  tables: {
    /** `classes` has a class's name last in each row. */
    id: string;
    title: string;
    columns: { heading: string; kind: 'figure' | 'name' }[];
    rows: string[][];
    moreRows: number;
  }[];
}

export const RetentionRequest = new RequestType<RetentionParams, RetentionPage, void>('heapline/retention');

/** `top` is the most rows in a table, or 0 for all. */
export const CensusRequest = new RequestType<{ top: number }, CensusPage, void>('heapline/census');

/** From the extension to the page. */
export interface Shown {
  page: HeapPage | RetentionPage | CensusPage;
  /** The program still runs, so a new snapshot can be taken. */
  live: boolean;
  /** What is being done to get a snapshot, in place of the page's notes. */
  waiting?: string;
  /** The run that could be repeated with a snapshot. */
  rerun?: string;
}

/** From the page to the extension. */
export type Wish =
  { type: 'snapshot' | 'rerun' | 'census' | 'holders' | 'source' | 'allRows' } | { type: 'class'; name: string };
