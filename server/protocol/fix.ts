import { RequestType, type TextEdit } from 'vscode-languageserver-protocol';

/** The client's command behind "Apply and measure". Its one argument is a `FixTrial` or a `PageFixTrial`. */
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

/** For a server that is running. */
export interface PageFixTrial extends Pick<FixTrial, 'uri' | 'version' | 'edits'> {
  /** Stands for the page that is to be loaded again. Its URL and headers stay in the server. */
  page: { name: string; status?: number; format?: string };
}

export interface FixOutcome {
  /** `failed` includes a changed output. `unknown`: the run was stopped, or cannot be compared for another reason. */
  verdict: 'gain' | 'same' | 'worse' | 'failed' | 'unknown';
  /** Plain text. */
  text: string;
}

/** Judges the profile on show, made after the edits, against the one before them. */
export const FixOutcomeRequest = new RequestType<FixTrial, FixOutcome, void>('heapline/fixOutcome');

/** The whole text of a file, before its edits and as it was saved. */
export interface EditedText {
  original: string;
  fixed: string;
}

export interface FixUndo extends EditedText {
  /** The path of the edited file, and that of the profile to show again, unless its run goes on. */
  path: string;
  before?: string;
}

export interface TriedFix extends FixOutcome {
  /** Present where the user should be offered to undo the fix. */
  undo?: FixUndo;
}

/**
 * Measures without a fix, applies it, measures again and judges it, with the client's answers to the last three
 * requests of this file. `null` if the user declined to run the program.
 */
export const TryFixRequest = new RequestType<FixTrial | PageFixTrial, TriedFix | null, void>('heapline/tryFix');

export const UndoFixRequest = new RequestType<{ uri: string; undo: FixUndo }, void, void>('heapline/undoFix');

/** How a profile says that it was recorded. Anyone may have written that, so only the user can vouch for it. */
export interface RecordedLaunch {
  /** Plain text. */
  title: string;
  /** The fields of a launch configuration. */
  configuration: { command: string[]; cwd?: string; [field: string]: unknown };
}

/** From the server. Answer with anything that stands for the run behind this profile, or `null` to run nothing. */
export const ChooseRunRequest = new RequestType<{ profile: string; recorded: RecordedLaunch }, object | null, void>(
  'heapline/chooseRun',
);

export interface SaveEditsParams {
  uri: string;
  edits: TextEdit[];
  /** Where the document has another version or text than these, leave it alone and answer `null`. */
  version?: number;
  expectedText?: string;
}

/** From the server. Edit the document and save it. With no edits, only save it. */
export const SaveEditsRequest = new RequestType<SaveEditsParams, EditedText | null, void>('heapline/saveEdits');

/** From the server. Launch the run that was chosen, and answer with the path of its profile once it has ended. */
export const RepeatRunRequest = new RequestType<{ run: object }, string | null, void>('heapline/repeatRun');
