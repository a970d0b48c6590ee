import * as vscode from 'vscode';
import {
  LanguageClient,
  ResponseError,
  RevealOutputChannelOn,
  State,
  TransportKind,
  type NotificationType,
  type RequestParam,
  type RequestType,
  type RequestType0,
} from 'vscode-languageclient/node';
import { USER_ERROR_CODE } from '../../server/protocol/profile';
import type { InitializationOptions } from '../../server/protocol/settings';

/** The language server. It starts when it is first needed, so a window without Ruby or a profile pays nothing. */
export class ServerConnection {
  readonly client: LanguageClient;
  private started?: Promise<void>;
  private readonly emitters = new Map<string, vscode.EventEmitter<unknown>>();

  constructor(extension: vscode.ExtensionContext, log: vscode.LogOutputChannel) {
    this.client = new LanguageClient(
      'heapline',
      'Heapline',
      { module: extension.asAbsolutePath('dist/heapline.js'), args: ['lsp'], transport: TransportKind.stdio },
      {
        // Templates allocate too, whatever language the editor takes them for.
        documentSelector: [{ scheme: 'file' }],
        initializationOptions: (): InitializationOptions => ({
          decorations: true,
          settings: vscode.workspace.getConfiguration().get('heapline'),
        }),
        // features/hover has a provider of its own, whose place among the others it can choose.
        middleware: { provideHover: () => null },
        outputChannel: log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        synchronize: { configurationSection: 'heapline' },
      },
    );
  }

  start(): Promise<void> {
    return (this.started ??= this.client.start());
  }

  request<R>(type: RequestType0<R, unknown>): Promise<R>;
  request<P, R>(
    type: RequestType<P, R, unknown>,
    params: RequestParam<P>,
    token?: vscode.CancellationToken,
  ): Promise<R>;
  async request(type: { method: string }, ...rest: unknown[]): Promise<unknown> {
    await this.start();
    const [params, token] = rest as [unknown, vscode.CancellationToken?];
    if (params === undefined) return this.client.sendRequest(type.method);
    return token ? this.client.sendRequest(type.method, params, token) : this.client.sendRequest(type.method, params);
  }

  /** Unlike the client's own, this takes any number of listeners for one notification. */
  on<P>(type: NotificationType<P>, listener: (params: P) => unknown): vscode.Disposable {
    let emitter = this.emitters.get(type.method);
    if (!emitter) {
      const created = (emitter = new vscode.EventEmitter());
      this.emitters.set(type.method, created);
      this.client.onNotification(type.method, (params) => created.fire(params));
    }
    return emitter.event((params) => listener(params as P));
  }

  /** Answers a request from the server. A failure keeps its message, to which the client would add the method's name. */
  answer<P, R>(type: RequestType<P, R, void>, handler: (params: P) => Promise<R>): vscode.Disposable {
    return this.client.onRequest(type.method, (params: P) =>
      handler(params).catch((error: Error) => new ResponseError(USER_ERROR_CODE, error.message)),
    );
  }

  /** The server died and the client started another, which knows no profile. */
  onDidRestart(listener: () => unknown): vscode.Disposable {
    let hasRun = this.client.isRunning();
    return this.client.onDidChangeState(({ newState }) => {
      if (newState !== State.Running) return;
      if (hasRun) listener();
      hasRun = true;
    });
  }

  async stop(): Promise<void> {
    if (this.client.isRunning()) await this.client.stop();
  }
}
