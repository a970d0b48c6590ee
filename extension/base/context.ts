import * as vscode from 'vscode';
import { plainMessage } from './escape';
import { ServerConnection } from './server-connection';
import { ViewState } from './view-state';

export interface SourceLocation {
  uri: string;
  /** 1-based. */
  line?: number;
}

/** What each feature's `register` gets. */
export class FeatureContext {
  readonly log = vscode.window.createOutputChannel('Heapline', { log: true });
  readonly server: ServerConnection;
  readonly view: ViewState;

  constructor(readonly extension: vscode.ExtensionContext) {
    this.own(this.log);
    this.server = new ServerConnection(extension, this.log);
    this.view = new ViewState(this.server, (key, value) => this.setKey(key, value));
    this.own(this.view);
  }

  /** Disposes of these with the extension. */
  own(...disposables: vscode.Disposable[]): void {
    this.extension.subscriptions.push(...disposables);
  }

  /** Registers a command whose failure is shown to the user. */
  command<Args extends unknown[]>(id: `heapline.${string}`, handler: (...args: Args) => unknown): void {
    this.own(vscode.commands.registerCommand(id, (...args: Args) => this.guard(() => handler(...args))));
  }

  /** Sets a key for the manifest's `when` clauses. */
  setKey(key: `heapline.${string}`, value: boolean | string | undefined): void {
    void vscode.commands.executeCommand('setContext', key, value);
  }

  /** Runs `action`; if it fails, shows why and gives undefined. */
  async guard<T>(action: () => T | Thenable<T>): Promise<T | undefined> {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof vscode.CancellationError)) this.showError(error);
      return undefined;
    }
  }

  showError(error: unknown): void {
    const message = error instanceof Error ? error.message : String(error);
    this.log.error(message);
    void vscode.window
      .showErrorMessage(plainMessage(message), 'Show log')
      .then((choice) => choice && this.log.show(true));
  }

  /** Shows a line in a text editor, in another group than a webview that asks for it. */
  async openLocation({ uri, line = 1 }: SourceLocation, options: vscode.TextDocumentShowOptions = {}): Promise<void> {
    const target = vscode.Uri.parse(uri, true);
    if (target.scheme !== 'file') throw new Error(`${uri} is not a file on this machine, so it cannot be shown.`);
    const start = new vscode.Position(Math.max(line - 1, 0), 0);
    const editor = vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors.find((it) => it.viewColumn);
    await vscode.window.showTextDocument(target, {
      selection: new vscode.Range(start, start),
      viewColumn: editor?.viewColumn ?? vscode.ViewColumn.One,
      ...options,
    });
  }
}
