import type { Environment } from '../../base/executable';
import type { UserError } from '../../base/user-error';
import type { Profile, RunInfo } from '../../model/profile/model';
import type { ControlCommand } from '../../protocol/control-commands';

export interface RecordingOptions {
  /** Track the C allocator too. */
  malloc?: boolean;
  /** Record nothing until resumed. */
  paused?: boolean;
  /** Answer commands from the start, even while the program is idle. */
  live?: boolean;
  /** Take a heap snapshot as each process ends. */
  heap?: boolean;
  /** Let snapshots hold the contents of strings. */
  heapStrings?: boolean;
  /** Run with the garbage collector off. */
  disableGc?: boolean;
  /** Watch the calls of own methods too, to find work that is repeated or never used. */
  deep?: boolean;
  /** Node.js: measure the bytes that stay alive instead of the bytes allocated. V8 samples one or the other. */
  retained?: boolean;
}

export interface RecordingRequest {
  command: string[];
  cwd: string;
  env: Environment;
  root: string;
  options: RecordingOptions;
  /** An empty folder that only this user can reach. The launcher makes it and removes it. */
  captureDir: string;
  /** A slow step, such as compiling the tracker. */
  onProgress(message: string): void;
  /** Nothing can be recorded. The launcher ends the program and shows this error alone. */
  onFatal(error: UserError): void;
}

/** `measure` sizes the live objects; `collect` runs a full GC first. */
export type RecordingCommand = ControlCommand | 'measure';

export interface RunSize {
  processes: number;
  /** It is too large to keep whole. */
  isFolding: boolean;
}

export interface ReadOptions {
  /** Retained figures are those of the last `measure` or `collect`, without the garbage that was made since. */
  asMeasured?: boolean;
}

/** A view of the processes that are being recorded, for the launcher or for someone who attached. */
export interface Recording {
  /** The figures so far. */
  read(options?: ReadOptions): Promise<Profile>;
  /** Resolves once every process has carried it out. Throws a UserError where one cannot. */
  send(command: RecordingCommand): Promise<void>;
  /** The last profile, once the command has ended. Throws a UserError if the runtime never started. */
  finish(): Promise<Profile>;
  dispose(): Promise<void>;
}

export interface PreparedRecording extends Recording {
  /** The whole environment in which to start the command. */
  env: Environment;
  /** What to run in place of the command. */
  command?: string[];
  /** Does ahead of time what `finish` would have to do for a long run. The launcher calls it every so often. */
  keepUp?(): Promise<RunSize>;
}

export interface Runtime {
  id: RunInfo['runtime'];
  /** Gets ready to record every process of this runtime that the command starts. Starts nothing of the user's. */
  prepare(request: RecordingRequest): Promise<PreparedRecording>;
  /** Watches a program that is already running: `target` is a capture folder, or an inspector's port. */
  attach(target: string, root: string, options?: RecordingOptions): Promise<Recording>;
}
