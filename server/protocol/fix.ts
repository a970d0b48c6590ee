import { RequestType, type TextEdit } from 'vscode-languageserver-protocol';

/** The client's command behind "Apply and profile again". Its one argument is a `FixTrial`. */
export const APPLY_AND_PROFILE_COMMAND = 'heapline.applyAndProfile';

export interface FixTrial {
  uri: string;
  /** That of the document which `edits` are for. */
  version?: number;
  edits: TextEdit[];
  /** The file of the profile that the advice came from. */
  before: string;
  /** 1-based, as that profile recorded it. */
  recordedLine: number;
  /** 0-based, once the edits are made. */
  line: number;
}

export interface FixOutcome {
  /** `unknown`: the run was stopped, or cannot be compared for another reason. */
  verdict: 'gain' | 'same' | 'worse' | 'failed' | 'unknown';
  /** Plain text. */
  text: string;
}

/** Judges the profile on show, made after the edits, against the one before them. */
export const FixOutcomeRequest = new RequestType<FixTrial, FixOutcome, void>('heapline/fixOutcome');
