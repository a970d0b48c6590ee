import * as vscode from 'vscode';
import { RecordDebuggeeRequest, StopRequest } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import type { Runs } from './runs';

/** VS Code says nothing of a session that never starts, as when its preLaunchTask fails. */
const START_TIMEOUT_MS = 300_000;

/** Profiles the sessions of Ruby debuggers whose configuration has `"heapline": true`. */
export class DebuggeeProfiler implements vscode.DebugConfigurationProvider {
  /** The run that waits for, or follows, the session whose configuration has this mark. */
  private current: { mark: string; session?: vscode.DebugSession; ended: Promise<unknown>; isOver?: true } | undefined;

  constructor(
    private readonly context: FeatureContext,
    private readonly runs: Runs,
  ) {
    const isOurs = ({ configuration }: vscode.DebugSession) =>
      this.current !== undefined && configuration.__heaplineRun === this.current.mark;
    context.own(
      vscode.debug.onDidStartDebugSession((session) => isOurs(session) && (this.current!.session = session)),
      vscode.debug.onDidTerminateDebugSession((session) => isOurs(session) && this.finish()),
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
    // An earlier attempt that never became a session, or one that is being restarted.
    const earlier = this.current;
    if (earlier && (!earlier.session || earlier.isOver)) await Promise.all([this.finish(), earlier.ended]);

    const mark = crypto.randomUUID();
    const added = await this.context.guard(() => this.record(mark, folder, configuration));
    // A new object: Ruby LSP's `env` is the one that it keeps for the workspace.
    return added && { ...configuration, env: { ...configuration.env, ...added }, __heaplineRun: mark };
  }

  /** Resolves with the variables to start the program with, or with nothing once a failure has been shown. */
  private async record(
    mark: string,
    folder: vscode.WorkspaceFolder | undefined,
    configuration: vscode.DebugConfiguration,
  ) {
    await this.runs.requireIdle();
    return new Promise<Record<string, string> | undefined>((resolve) => {
      const timer = setTimeout(() => this.current?.session ?? this.finish(), START_TIMEOUT_MS);
      const run = this.runs.run(RecordDebuggeeRequest, {
        configuration,
        folder,
        onEvent: (event) => event.kind === 'environment' && resolve(event.env),
        stop: () => (this.current?.session ? vscode.debug.stopDebugging(this.current.session) : this.finish()),
      });
      const ended = this.context
        .guard(() => run)
        .finally(() => {
          clearTimeout(timer);
          this.current = undefined;
          resolve(undefined);
        });
      this.current = { mark, ended };
    });
  }

  private async finish(): Promise<void> {
    if (!this.current || this.current.isOver) return;
    this.current.isOver = true;
    await this.context.guard(() => this.context.server.request(StopRequest));
  }
}
