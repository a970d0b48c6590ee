import { RequestType, RequestType0 } from 'vscode-languageserver-protocol';

export type ExportFormat = 'pprof' | 'speedscope' | 'folded' | 'heapprofile';

export interface ExportChoice {
  format: ExportFormat | 'html' | 'heapline';
  /** What reads it, and which figures it holds. Plain text. */
  description: string;
  /** Such as `.pb.gz`. */
  ending: string;
}

/** The formats that can hold the profile on show. */
export const ExportChoicesRequest = new RequestType0<ExportChoice[], void>('heapline/exportChoices');

/** Writes the profile on show. A format that holds one metric gets the view's. */
export const ExportRequest = new RequestType<{ format: ExportChoice['format']; path: string }, null, void>(
  'heapline/export',
);
