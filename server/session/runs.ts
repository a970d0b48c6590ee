import type { CapturedOutput } from '../base/captured-output';
import { printable } from '../base/text/escape';
import { UserError } from '../base/user-error';
import { CONTROL_COMMANDS, type ControlCommand } from '../protocol/control-commands';
import type { AttachableRun, RunParams, RunResult } from '../protocol/launch';
import { recordDebuggee } from '../record/launch/debuggee';
import { launch } from '../record/launch/editor-launch';
import { attach } from '../record/live/attach';
import type { Page } from '../record/live/last-gets';
import { listRuns } from '../record/live/running';
import { LivePage } from './live-page';
import type { ProfileStore } from './store';
import { WatchedRun, type RunHost, type RunOptions, type Start } from './watched-run';

/** Start a program, follow one that is running, or record one that a debugger is about to start. */
const STARTS = { launch, attach, debuggee: recordDebuggee } satisfies Record<string, Start>;

export type RunKind = keyof typeof STARTS;

/** The one run that may be going on in a session. Its figures are on show as they grow. */
export class Runs {
  private current: WatchedRun | undefined;
  private lastOutput: { path?: string; stdout?: CapturedOutput } = {};

  constructor(
    private readonly store: ProfileStore,
    private readonly host: RunHost,
  ) {}

  requireIdle(): void {
    if (this.current) throw new UserError('A program is already being profiled.', 'Stop it first.');
  }

  /** Resolves when the run has ended and its profile is saved and on show. */
  async start(kind: RunKind, params: RunParams, options: RunOptions): Promise<RunResult> {
    this.requireIdle();
    const run = (this.current = new WatchedRun(this.store, { ...this.host, ...options }, STARTS[kind], params));
    const result = await run.result.finally(() => (this.current = undefined));
    this.lastOutput = { path: result.path, stdout: run.stdout };
    return result;
  }

  /** What the program behind a profile printed. Only that of the latest run is kept. */
  stdoutOf(profilePath: string): CapturedOutput | undefined {
    return this.lastOutput.path === profilePath ? this.lastOutput.stdout : undefined;
  }

  /** Whether the profile with this id is of the running server, and that has answered a GET for the page. */
  hasLastGet(id: number, page: Page): boolean {
    return this.current?.id === id && this.current.lastGets?.of(page) !== undefined;
  }

  livePage(page: Page): LivePage {
    const { current } = this;
    const get = current?.lastGets?.of(page);
    if (current && get)
      return new LivePage(
        page,
        get,
        () => current.readNow(),
        (command) => this.send(command),
      );
    throw new UserError(
      `No server that is being profiled has answered a GET for ${printable(page.name)}.`,
      'Profile the server, and load that page.',
    );
  }

  async send(command: ControlCommand): Promise<void> {
    if (!CONTROL_COMMANDS.includes(command))
      throw new UserError(`There is no command "${command}".`, `Use one of ${CONTROL_COMMANDS.join(', ')}.`);
    if (!this.current?.watcher) throw new UserError('No program is being profiled.', 'Launch one, or attach to one.');
    return this.current.watcher.send(command);
  }

  /** Ends a launched program with all that it started, or leaves an attached one. */
  stop(): void {
    this.current?.stop();
  }

  /** The user pressed Restart or Stop in the debugger whose program is being recorded. */
  interrupt(by: 'restart' | 'stop', atMs: number): void {
    this.current?.interrupt(by, atMs);
  }

  /** Saves what has been recorded so far, and stops. */
  async shutDown(): Promise<void> {
    await this.current?.shutDown();
  }

  /** This user's `heapline run` commands that are going on, newest first. */
  attachable(): AttachableRun[] {
    return listRuns().map(({ captureDir, manifest: { command, cwd, pid } }) => ({
      captureDir,
      command: printable(command.join(' ')),
      cwd,
      pid,
    }));
  }
}
