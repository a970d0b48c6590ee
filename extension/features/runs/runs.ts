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
import { editorEnvironment } from './editor-environment';
import type { PastRun } from './past-runs';
import type { Activity, RunStatus } from './run-status';

/** Its configuration has been through `inItsFolder`. */
export interface RunOptions extends PastRun {
  /** Replaces the editor's environment. */
  env?: RunParams['env'];
  onEvent(event: RunEvent): void;
  /** Replaces the plain request to the server, for a program that is not ours to end. */
  stop?(): unknown;
  /** A debugger is to start the program, and may fail to. Until it has, the run is hidden, and a new run ends it. */
  isWaiting?: boolean;
}

/** `result` is absent after an error. */
export type EndedRun = RunOptions & { result?: RunResult };

/** Every run is a session of our debug adapter, which gives it a console and a Stop button. False if none began. */
export type StartRun = (configuration: vscode.DebugConfiguration, folder?: vscode.WorkspaceFolder) => Promise<boolean>;

export function requireTrust(): void {
  if (!vscode.workspace.isTrusted)
    throw new Error('Heapline runs nothing in Restricted Mode. Trust this folder first.');
}

function rubySettings(folder: vscode.Uri): RubySettings {
  const rubyLsp = vscode.workspace.getConfiguration('rubyLsp', folder);
  const manager = rubyLsp.get<RubySettings['versionManager'] | string>('rubyVersionManager');
  const rubyPath = vscode.workspace.getConfiguration('heapline', folder).get('rubyPath', '');
  return {
    rubyPath: rubyPath.replace('${workspaceFolder}', () => folder.fsPath),
    containerCommand: vscode.workspace.getConfiguration('heapline', folder).get('containerCommand'),
    // The setting used to be the identifier alone.
    versionManager: typeof manager === 'string' ? { identifier: manager } : manager,
    customRubyCommand: rubyLsp.get('customRubyCommand'),
    rubyExecutablePath: rubyLsp.get('rubyExecutablePath'),
  };
}

/** The one run that may be going on, with its place in the status bar and its context keys. */
export class Runs {
  private current: RunOptions | undefined;
  private isWaiting = false;
  private isPaused = false;
  private isStopping = false;
  /** Until the first figures arrive. */
  private preparing: Activity | undefined;
  private readonly began = new vscode.EventEmitter<PastRun>();
  private readonly ended = new vscode.EventEmitter<EndedRun>();
  readonly onDidBegin = this.began.event;
  readonly onDidEnd = this.ended.event;

  constructor(
    private readonly context: FeatureContext,
    private readonly status: RunStatus,
  ) {
    context.own(this.began, this.ended);
  }

  /** Waits for a run that is being stopped, ends one whose program never came, and refuses to go on beside any other. */
  async requireIdle(): Promise<void> {
    if (this.current && (this.isStopping || this.isWaiting)) {
      const ended = this.nextEnd();
      if (!this.isStopping) await this.stop();
      await ended;
    }
    if (this.current) throw new Error('A program is already being profiled. Stop it first.');
  }

  nextEnd(): Promise<EndedRun> {
    return new Promise((resolve) => {
      const listener = this.onDidEnd((run) => {
        listener.dispose();
        resolve(run);
      });
    });
  }

  /** Resolves when the run has ended and its profile is on show. */
  async run(type: RequestType<RunParams, RunResult, void>, options: RunOptions): Promise<RunResult> {
    requireTrust();
    if (this.current) await this.requireIdle();
    const { server, view } = this.context;
    this.current = options;
    this.preparing = 'Starting';
    this.setWaiting(options.isWaiting ?? false);
    this.began.fire(options);
    const listeners = [
      server.on(RunEventNotification, (event) => {
        if (event.kind === 'progress' && this.preparing) this.preparing = 'Compiling the tracker';
        if (event.kind === 'started') this.isPaused = event.paused;
        this.show();
        options.onEvent(event);
      }),
      view.onDidChange(() => {
        if (!view.profile?.live || !this.preparing) return;
        this.preparing = undefined;
        this.show();
      }),
    ];
    let result: RunResult | undefined;
    try {
      const params = await this.paramsOf(options);
      // The server cannot stop a run that it has not heard of.
      if (this.isStopping) return { summary: 'Stopped before anything was recorded.\n' };
      return (result = await server.request(type, params));
    } finally {
      for (const listener of listeners) listener.dispose();
      this.current = undefined;
      this.isPaused = this.isStopping = this.isWaiting = false;
      this.show();
      this.ended.fire({ ...options, result });
    }
  }

  setWaiting(isWaiting: boolean): void {
    this.isWaiting = isWaiting;
    this.show();
  }

  setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.show();
  }

  setStopping(): void {
    this.isStopping = this.current !== undefined;
    this.show();
  }

  async stop(): Promise<void> {
    const { current } = this;
    if (!current) return;
    this.setStopping();
    await (current.stop ? current.stop() : this.context.server.request(StopRequest));
  }

  private show(): void {
    const isRunning = this.current !== undefined && !this.isWaiting;
    this.context.setKey('heapline.running', isRunning);
    this.context.setKey('heapline.paused', this.isPaused);
    const recording = this.isPaused ? 'Recording paused' : 'Recording';
    this.status.show(isRunning ? (this.isStopping ? 'Stopping' : (this.preparing ?? recording)) : undefined);
  }

  private async paramsOf({ configuration, env }: RunOptions): Promise<RunParams> {
    const { storageUri, globalStorageUri } = this.context.extension;
    const folder = vscode.Uri.file(configuration.__heaplineFolder);
    const terminal = vscode.workspace.getConfiguration('terminal.integrated');
    return {
      configuration,
      folder: folder.fsPath,
      profileFolder: vscode.Uri.joinPath(storageUri ?? globalStorageUri, 'profiles').fsPath,
      ruby: rubySettings(folder),
      env: env ?? (await editorEnvironment()),
      locale: { language: vscode.env.language, detect: terminal.get('detectLocale') },
      malloc: vscode.workspace.getConfiguration('heapline', folder).get('malloc'),
    };
  }
}
