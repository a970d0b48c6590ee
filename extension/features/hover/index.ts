import * as vscode from 'vscode';
import { HoverRequest } from 'vscode-languageclient/node';
import type { FeatureContext } from '../../base/context';

/**
 * VS Code puts the hover of the newest provider first. Ruby LSP starts after us, and may restart at any time, so ours
 * is registered anew whenever the person moves on.
 */
export function register(context: FeatureContext): void {
  const { client } = context.server;
  const provider: vscode.HoverProvider = {
    async provideHover(document, position, token) {
      const params = client.code2ProtocolConverter.asTextDocumentPositionParams(document, position);
      return client.protocol2CodeConverter.asHover(await client.sendRequest(HoverRequest.type, params, token));
    },
  };
  let registration: vscode.Disposable | undefined;

  function renew(): void {
    registration?.dispose();
    registration = context.view.profile && vscode.languages.registerHoverProvider({ scheme: 'file' }, provider);
  }

  context.own(
    { dispose: () => registration?.dispose() },
    context.view.onDidChange((before) => before.profile?.id !== context.view.profile?.id && renew()),
    vscode.window.onDidChangeActiveTextEditor(renew),
    vscode.window.onDidChangeTextEditorSelection(renew),
  );
}
