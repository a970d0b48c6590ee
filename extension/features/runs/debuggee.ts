import { isDeepStrictEqual } from 'node:util';
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { DebuggeeInterruptedRequest, RecordDebuggeeRequest, StopRequest } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import type { Runs } from './runs';

/** VS Code says nothing of a session that never starts, as when its preLaunchTask fails. */
const START_TIMEOUT_MS = 300_000;
/** How long a program that has ended without a session may yet turn out to have started another. */
const QUIET_MS = 5000;
/** vscode-rdbg gives a terminal five seconds, in which the tracker cannot be compiled. */
const TERMINAL_WAIT_MS = 120_000;

const RECORDING_FIELDS = ['malloc', 'paused', 'heap', 'heapStrings', 'disableGc', 'gcTuning'];

/** A run that waits for, or follows, the session whose configuration has its mark. */
interface Following {
  mark: string;
  configuration: vscode.DebugConfiguration;
  env?: Record<string, string>;
  /** Unset until a debug adapter has started, and again from Restart until the next has. */
  session?: vscode.DebugSession;
  isOver?: true;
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
    configuration: vscode.DebugConfiguration,
  ): Promise<vscode.DebugConfiguration | undefined> {
    if (configuration.heapline !== true) return configuration;
    if (configuration.request !== 'launch') {
      this.context.showError(
        '"heapline": true needs "request": "launch". Start the program with `heapline run --live`, and attach Heapline too.',
      );
      return configuration;
    }
    const following =
      this.restarted(configuration) ?? (await this.context.guard(() => this.record(folder, configuration)));
    if (!following) return undefined;
    const patience = configuration.type === 'rdbg' ? { waitLaunchTime: TERMINAL_WAIT_MS } : {};
    // A new object: Ruby LSP's `env` is the one that it keeps for the workspace.
    const env = { ...configuration.env, ...following.env };
    return { ...patience, ...configuration, env, __heaplineRun: following.mark };
  }

  /** Called for each start of a debug adapter. At a Restart, nothing else is. */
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
