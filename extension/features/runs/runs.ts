import path from 'node:path';
import * as vscode from 'vscode';
import type { RequestType } from 'vscode-languageclient/node';
import {
  RunEventNotification,
  StopRequest,
  type RubySettings,
  type RunEvent,
  type RunParams,
  type RunResult,
} from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';

export interface RunOptions {
  configuration: vscode.DebugConfiguration;
  folder: vscode.WorkspaceFolder | undefined;
  onEvent(event: RunEvent): void;
  /** Replaces the plain request to the server, for a program that is not ours to end. */
  stop?(): unknown;
}

/** Every run is a session of our debug adapter, which gives it a console and a Stop button. */
export type StartRun = (configuration: vscode.DebugConfiguration, folder?: vscode.WorkspaceFolder) => Promise<void>;

export function requireTrust(): void {
  if (!vscode.workspace.isTrusted)
    throw new Error('Heapline runs nothing in Restricted Mode. Trust this folder first.');
}

function rubySettings(folder: vscode.WorkspaceFolder | undefined): RubySettings {
  const rubyLsp = vscode.workspace.getConfiguration('rubyLsp', folder);
  const manager = rubyLsp.get<RubySettings['versionManager'] | string>('rubyVersionManager');
  const rubyPath = vscode.workspace.getConfiguration('heapline', folder).get('rubyPath', '');
  return {
    rubyPath: rubyPath.replace('${workspaceFolder}', () => folder?.uri.fsPath ?? ''),
    // The setting used to be the identifier alone.
    versionManager: typeof manager === 'string' ? { identifier: manager } : manager,
    customRubyCommand: rubyLsp.get('customRubyCommand'),
    rubyExecutablePath: rubyLsp.get('rubyExecutablePath'),
  };
}

/** The one run that may be going on, with its progress notification and its context keys. */
export class Runs {
  private current: RunOptions | undefined;
  private report: ((message: string) => void) | undefined;
  private isPaused = false;
  private isStopping = false;
  private waiting: (() => void)[] = [];

  constructor(private readonly context: FeatureContext) {}

  /** Waits for a run that is being stopped, as at Restart, and refuses to go on beside any other. */
  async requireIdle(): Promise<void> {
    if (this.isStopping) await new Promise<void>((resolve) => this.waiting.push(resolve));
    if (this.current) throw new Error('A program is already being profiled. Stop it first.');
  }

  /** Resolves when the run has ended and its profile is on show. */
  async run(type: RequestType<RunParams, RunResult, void>, options: RunOptions): Promise<RunResult> {
    requireTrust();
    if (this.current) await this.requireIdle();
    const { context } = this;
    const params = this.paramsOf(options);
    this.current = options;
    context.setKey('heapline.running', true);
    const listener = context.server.on(RunEventNotification, (event) => {
      if (event.kind === 'progress') this.report?.(event.message);
      if (event.kind === 'started') this.setPaused(event.paused);
      options.onEvent(event);
    });
    const title = plainMessage(options.configuration.name);
    try {
      const where = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
      return await vscode.window.withProgress(where, (progress, token) => {
        this.report = (message) => progress.report({ message: plainMessage(message) });
        this.report('Starting…');
        token.onCancellationRequested(() => context.guard(() => this.stop()));
        const figures = context.view.onDidChange(() => {
          if (context.view.profile?.live && !this.isPaused && !this.isStopping)
            this.report?.(context.view.profile.text);
        });
        return context.server.request(type, params).finally(() => figures.dispose());
      });
    } finally {
      listener.dispose();
      this.current = this.report = undefined;
      this.setPaused(false);
      context.setKey('heapline.running', false);
      this.isStopping = false;
      for (const wake of this.waiting.splice(0)) wake();
    }
  }

  setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.context.setKey('heapline.paused', isPaused);
    this.report?.(isPaused ? 'Recording is paused.' : 'Recording…');
  }

  async stop(): Promise<void> {
    if (!this.current) return;
    this.isStopping = true;
    this.report?.('Stopping…');
    await (this.current.stop ? this.current.stop() : this.context.server.request(StopRequest));
  }

  private paramsOf({ configuration, folder }: RunOptions): RunParams {
    const { storageUri, globalStorageUri } = this.context.extension;
    const { cwd, program } = configuration;
    const root = folder?.uri.fsPath ?? cwd ?? (typeof program === 'string' && path.dirname(program));
    if (!root) throw new Error('There is no folder to run in. Open a folder, or give the configuration a "cwd".');
    return {
      configuration,
      folder: root,
      profileFolder: vscode.Uri.joinPath(storageUri ?? globalStorageUri, 'profiles').fsPath,
      ruby: rubySettings(folder),
      malloc: vscode.workspace.getConfiguration('heapline', folder).get('malloc'),
    };
  }
}
