import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { DebuggeeInterruptedRequest, RecordDebuggeeRequest, StopRequest } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { inItsFolder } from './folders';
import type { Runs } from './runs';

/** VS Code says nothing of a session that never starts, as when its preLaunchTask fails. */
const START_TIMEOUT_MS = 300_000;
/** How long to wait after a program ends without a debug session, in case it started another that will have one. */
const QUIET_MS = 5000;
/** vscode-rdbg gives a terminal five seconds, in which the tracker cannot be compiled. */
const TERMINAL_WAIT_MS = 120_000;

const RECORDING_FIELDS = ['malloc', 'paused', 'heap', 'heapStrings', 'disableGc', 'deep', 'gcTuning'];

/** A run that waits for or follows a debug session. That session's configuration has `mark` in `__heaplineRun`. */
interface Following {
  mark: string;
  configuration: vscode.DebugConfiguration;
  env?: Record<string, string>;
  /** Unset until a debug adapter has started, and again from Restart until the next has. */
  session?: vscode.DebugSession;
  isOver?: true;
}

/** Has the debugger start the program in the run's folder, or warns where it cannot be told to. */
function startingInItsFolder(configuration: vscode.DebugConfiguration): vscode.DebugConfiguration {
  const { type, cwd, targetFolder, __heaplineFolder: folder } = configuration;
  // vscode-rdbg takes the workspace's first folder as the default `cwd`, and as the base of a relative one.
  if (type === 'rdbg' && folder !== vscode.workspace.workspaceFolders?.[0]?.uri.fsPath)
    return { ...configuration, cwd: path.resolve(folder, cwd ?? '.') };
  // Ruby LSP has by now filled in the folder of the launch.json, along with that folder's Ruby and bundle.
  if (type === 'ruby_lsp' && targetFolder && targetFolder.path !== folder) {
    const problem = `Ruby LSP's debugger runs this program in ${targetFolder.name}, but it belongs to ${path.basename(folder)}.`;
    void vscode.window.showWarningMessage(plainMessage(`${problem} Use a configuration in that folder's launch.json.`));
  }
  return configuration;
}

/** Profiles the sessions of Ruby debuggers whose configuration has `"heapline": true`. */
export class DebuggeeProfiler implements vscode.DebugConfigurationProvider, vscode.DebugAdapterTrackerFactory {
  private current: Following | undefined;
  private giveUp: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: FeatureContext,
    private readonly runs: Runs,
  ) {
    context.own(
      vscode.debug.onDidTerminateDebugSession(({ id }) => id === this.current?.session?.id && this.finish()),
      context.view.onDidChange((before) => this.noticeEarlyEnd(before.profile)),
    );
  }

  async resolveDebugConfigurationWithSubstitutedVariables(
    folder: vscode.WorkspaceFolder | undefined,
    given: vscode.DebugConfiguration,
  ): Promise<vscode.DebugConfiguration | undefined> {
    if (given.heapline !== true) return given;
    if (given.request !== 'launch') {
      this.context.showError(
        '"heapline": true needs "request": "launch". Start the program with `heapline run --live`, and attach Heapline too.',
      );
      return given;
    }
    const configuration = await this.context.guard(async () => startingInItsFolder(await inItsFolder(given, folder)));
    if (!configuration) return undefined;
    const following =
      this.restarted(configuration) ?? (await this.context.guard(() => this.record(folder, configuration)));
    if (!following) return undefined;
    const patience = configuration.type === 'rdbg' ? { waitLaunchTime: TERMINAL_WAIT_MS } : {};
    // Ruby LSP passes the very object that it keeps for the workspace, so it must not be changed.
    const env = { ...configuration.env, ...following.env };
    return { ...patience, ...configuration, env, __heaplineRun: following.mark };
  }

  /** VS Code calls this at each start of a debug adapter. It is the only hook that every Restart is sure to call. */
  createDebugAdapterTracker(session: vscode.DebugSession): vscode.DebugAdapterTracker | undefined {
    const { current } = this;
    if (!current || current.isOver || session.configuration.__heaplineRun !== current.mark) return undefined;
    clearTimeout(this.giveUp);
    current.session = session;
    this.runs.setWaiting(false);
    let isEnding = false;
    return {
      onDidSendMessage: ({ event }: Partial<DebugProtocol.Event>) => (isEnding ||= event === 'terminated'),
      onWillReceiveMessage: ({ command, arguments: details }: Partial<DebugProtocol.Request>) => {
        if (this.current !== current) return;
        if (command === 'restart') return this.interrupt('restart');
        if (isEnding || (command !== 'terminate' && command !== 'disconnect')) return;
        isEnding = true;
        this.interrupt(details?.restart ? 'restart' : 'stop');
        if (details?.restart) this.awaitSession(current);
      },
    };
  }

  /** At a Restart, VS Code may resolve the configuration again while the session still runs. */
  private restarted(configuration: vscode.DebugConfiguration): Following | undefined {
    const { current } = this;
    if (!current?.session || current.isOver || current.configuration.name !== configuration.name) return undefined;
    const changed = RECORDING_FIELDS.find(
      (name) => !isDeepStrictEqual(configuration[name], current.configuration[name]),
    );
    if (changed)
      void vscode.window.showWarningMessage(`"${changed}" takes effect once you stop and start the session.`);
    return current;
  }

  /** Resolves once there are variables to start the program with, or with nothing once a failure has been shown. */
  private async record(folder: vscode.WorkspaceFolder | undefined, configuration: vscode.DebugConfiguration) {
    await this.runs.requireIdle();
    const following: Following = (this.current = { mark: crypto.randomUUID(), configuration });
    return new Promise<Following | undefined>((resolve) => {
      const run = this.runs.run(RecordDebuggeeRequest, {
        configuration,
        folder,
        // The debugger's extension starts the program, from `process.env` as Ruby LSP may have replaced it.
        env: { ...process.env },
        isWaiting: true,
        onEvent: (event) => event.kind === 'environment' && resolve(Object.assign(following, { env: event.env })),
        stop: () =>
          following.session && !following.isOver ? vscode.debug.stopDebugging(following.session) : this.finish(),
      });
      this.finishAfter(START_TIMEOUT_MS);
      void this.context
        .guard(() => run)
        .finally(() => {
          resolve(undefined);
          if (this.current !== following) return;
          clearTimeout(this.giveUp);
          this.current = undefined;
        });
    });
  }

  private interrupt(by: 'restart' | 'stop'): void {
    void this.context.guard(() => this.context.server.request(DebuggeeInterruptedRequest, { by, atMs: Date.now() }));
  }

  private awaitSession(following: Following): void {
    following.session = undefined;
    this.runs.setWaiting(true);
    this.finishAfter(START_TIMEOUT_MS);
  }

  /** A program may fail before its debugger is ready, as when a gem is missing. Its figures then stop being live. */
  private noticeEarlyEnd(before: FeatureContext['view']['profile']): void {
    if (!this.current || this.current.session) return;
    const hasEnded = (profile: typeof before) =>
      Boolean(profile?.live && !profile.warnings.some(({ code }) => code === 'still-running'));
    const isEnded = hasEnded(this.context.view.profile);
    if (isEnded !== hasEnded(before)) this.finishAfter(isEnded ? QUIET_MS : START_TIMEOUT_MS);
  }

  private finishAfter(delayMs: number): void {
    clearTimeout(this.giveUp);
    this.giveUp = setTimeout(() => void this.finish(), delayMs);
  }

  private async finish(): Promise<void> {
    if (!this.current || this.current.isOver) return;
    this.current.isOver = true;
    this.runs.setStopping();
    await this.context.guard(() => this.context.server.request(StopRequest));
  }
}
