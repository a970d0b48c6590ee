import { NotificationType, RequestType, RequestType0 } from 'vscode-languageserver-protocol';
import type { ControlCommand } from './control-commands';

/** What decides which Ruby runs. All but the first two are Ruby LSP's settings, under its names. */
export interface RubySettings {
  rubyPath?: string;
  /** Goes before the command that runs a Ruby file, such as `docker compose run --rm web`. */
  containerCommand?: string;
  versionManager?: {
    identifier?: string;
    asdfExecutablePath?: string;
    miseExecutablePath?: string;
    rbenvExecutablePath?: string;
    rvExecutablePath?: string;
    chrubyRubies?: string[];
  };
  customRubyCommand?: string;
  rubyExecutablePath?: string;
}

/** What the editor's terminal derives LANG from. */
export interface TerminalLocale {
  /** The editor's display language, such as `pt-br`. By default, `en`. */
  language?: string;
  /** VS Code's `terminal.integrated.detectLocale`. The default, `auto`, sets LANG unless it names UTF-8 or EUC. */
  detect?: 'auto' | 'on' | 'off';
}

/** What a client knows of a run beyond its configuration. */
export interface RunParams {
  /** A launch.json entry with its variables filled in. The server checks it. */
  configuration: object;
  /** The path of the workspace folder: the root of own code, and the base of relative paths. */
  folder: string;
  /** The path of a folder in which the server keeps the latest profiles. */
  profileFolder: string;
  ruby?: RubySettings;
  /** The environment that the editor gives a new terminal, or that the debugger starts from. By default, the server's. */
  env?: Record<string, string | undefined>;
  locale?: TerminalLocale;
  /** The folder's `heapline.malloc` setting. */
  malloc?: boolean;
}

export interface RunResult {
  /** Absent where the server did not start the program, or stopped before it did. */
  exitStatus?: number;
  /** The saved profile; absent if the run was stopped before anything was recorded. */
  path?: string;
  /** The totals and any warnings, as lines of plain text. */
  summary: string;
}

/** Runs a program and shows its figures as they grow. Answers when it has ended. One run goes on at a time. */
export const LaunchRequest = new RequestType<RunParams, RunResult, void>('heapline/launch');

/** Shows the figures of a program that is already running. Answers when it has ended or at `heapline/stop`. */
export const AttachRequest = new RequestType<RunParams, RunResult, void>('heapline/attach');

/**
 * Records a program that a debugger starts. The `environment` event gives the variables to start it with. Send
 * `heapline/stop` when the debug session ends.
 */
export const RecordDebuggeeRequest = new RequestType<RunParams, RunResult, void>('heapline/recordDebuggee');

/**
 * The user pressed Restart or Stop in the debug session that is being recorded. A restart keeps the environment, and
 * drops the processes that started before `atMs`, which counts from the Unix epoch.
 */
export const DebuggeeInterruptedRequest = new RequestType<{ by: 'restart' | 'stop'; atMs: number }, void, void>(
  'heapline/debuggeeInterrupted',
);

export interface WaysToRun {
  /** Paths, the likeliest first. */
  tests: string[];
  scripts: string[];
  /** Those of the application around it, such as `bin/rails server`. */
  commands: { command: string; cwd: string }[];
}

/** What exercises a file that only defines things. `null` for a file that is worth running itself. */
export const WaysToRunRequest = new RequestType<{ uri: string }, WaysToRun | null, void>('heapline/waysToRun');

export type RunEvent =
  | { kind: 'progress'; message: string }
  /** Recording has begun, so that commands can be sent. The profile goes to `path`, even at a shutdown. */
  | { kind: 'started'; label: string; paused: boolean; path: string }
  | { kind: 'output'; stream: 'stdout' | 'stderr'; text: string }
  /** The client must run this in a terminal; it starts the program there. */
  | { kind: 'terminal'; command: string[]; cwd: string; env: Record<string, string> }
  | { kind: 'environment'; env: Record<string, string> };

export const RunEventNotification = new NotificationType<RunEvent>('heapline/runEvent');

/** Answers once every process has carried the command out and the figures on show reflect it. */
export const ControlRequest = new RequestType<{ command: ControlCommand }, void, void>('heapline/control');

/** Ends a launched program with all that it started, or leaves an attached one. A second one kills at once. */
export const StopRequest = new RequestType0<void, void>('heapline/stop');

export interface AttachableRun {
  captureDir: string;
  /** Plain text. */
  command: string;
  cwd: string;
  /** That of `heapline run`. */
  pid: number;
}

/** This user's `heapline run` commands that are going on, newest first. */
export const AttachableRunsRequest = new RequestType0<AttachableRun[], void>('heapline/attachableRuns');

/** The client's command that repeats the last run, or the one behind the path in its argument's `profile`. */
export const RUN_AGAIN_COMMAND = 'heapline.runAgain';

/** The client's command that says whether it knows the run behind a profile's path. */
export const CAN_REPEAT_COMMAND = 'heapline.canRepeat';

/** The client's command that repeats the run with a deeper look. Its argument, if any, is the name of a unit. */
export const LOOK_DEEPER_COMMAND = 'heapline.lookDeeper';
