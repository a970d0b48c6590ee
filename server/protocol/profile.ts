import { NotificationType, RequestType, RequestType0 } from 'vscode-languageserver-protocol';
import type { Field } from '../model/profile/fields';
import type { Figures } from '../model/profile/metrics';
import type { RunInfo, Warning } from '../model/profile/model';
import type { Phase } from '../model/profile/units';
import type { Charge } from '../model/profile/vocabulary';
import type { SourcePosition } from './source-position';

/** The code of a failed request whose message, a cause and a remedy, is meant for the user. */
export const USER_ERROR_CODE = 1;

export interface ProfileSummary {
  /** The same for every update of one live run. */
  id: number;
  /** The command, or the file's name. Plain text. */
  label: string;
  /** The label cut down to what a person calls the run, such as `main.rb` or `rails server`. */
  title: string;
  /** The file, once there is one. */
  path?: string;
  /** In place of `path`, for a comparison of heap dumps: the dumps, oldest first. */
  dumpPaths?: string[];
  live: boolean;
  run: RunInfo;
  /** Set if the run failed, so that its figures are partial. */
  failure?: {
    /** Such as `RuntimeError (broken) at app.rb:3` or `exit status 1`. Plain text. */
    cause: string;
    /** The class and the line alone, such as `RuntimeError at app.rb:3`. Plain text. */
    brief: string;
    /** A sentence on which Ruby ran, where another might not have failed. Plain text. */
    ruby?: string;
    position?: SourcePosition;
  };
  complete: boolean;
  warnings: Warning[];
  /** Of the whole run, as are `text`, `details` and `metrics`. */
  totals: Figures;
  /** Such as `46.2 MB · 412k objects`. Says so when the profile is incomplete or an estimate. Plain text. */
  text: string;
  /** The metric's total for the chosen unit or phase, in words, such as `46.2 MB allocated`. Plain text. */
  statement: string;
  /** Every total, and the warnings. Markdown. */
  details: string;
  /** The metrics that this profile has, each with its formatted total. */
  metrics: { metric: Field; label: string; text: string }[];
  processCount: number;
  unitCount: number;
  /** The names of the profile's optional parts. */
  sections: string[];
}

export interface BaselineSummary {
  label: string;
  path?: string;
  /** False for the previous run of the same command. */
  pinned: boolean;
  /** What changed most, such as `−41 MB, −89%` or `no change`; absent where the two cannot be compared. */
  text?: string;
  /** Why a finished run is not compared with it. Plain text. */
  obstacle?: string;
  /** As `heapline verify` gives it, with its opening sentences as plain text. */
  verdict?: { kind: 'better' | 'same' | 'mixed' | 'worse' | 'not-comparable'; text: string };
}

export interface State {
  profile?: ProfileSummary;
  baseline?: BaselineSummary;
  /** The chosen metric, or the first one that the profile has if it lacks that one. */
  metric: Field;
  charge: Charge;
  /** What the views show. No phase is both, for a profile that knows none. A unit is shown per call. */
  phase?: Phase;
  unit?: string;
}

export const StateRequest = new RequestType0<State, void>('heapline/state');

/** The profile, the baseline, the view or the settings changed: ask again for whatever is on show. */
export const StateChangedNotification = new NotificationType<State>('heapline/stateChanged');

export interface OpenProfileParams {
  path: string | string[];
  /** An earlier run of the same command, to compare with as if it had been on show before. */
  previous?: string;
}

/** Opens a `.heapline` file or any format that Heapline imports. Several paths are heap dumps to compare. */
export const OpenProfileRequest = new RequestType<OpenProfileParams, State, void>('heapline/openProfile');

export const ClearRequest = new RequestType0<State, void>('heapline/clear');

export interface SetViewParams {
  /** These two override their settings until those next change. */
  metric?: Field;
  charge?: Charge;
  /** A unit's name, which holds for each profile that has it; null for all. */
  unit?: string | null;
  phase?: Phase;
}

export const SetViewRequest = new RequestType<SetViewParams, State, void>('heapline/setView');

/** Pins the profile at `path` as the baseline, or the one on show. */
export const PinBaselineRequest = new RequestType<{ path?: string }, State, void>('heapline/pinBaseline');

/** Stops comparing until the next run. */
export const ClearBaselineRequest = new RequestType0<State, void>('heapline/clearBaseline');
