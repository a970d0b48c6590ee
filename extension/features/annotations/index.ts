import * as vscode from 'vscode';
import { AnnotationsRequest } from '../../../server/protocol/annotations';
import { coalesced } from '../../base/coalesced';
import type { FeatureContext } from '../../base/context';
import { Painter } from './painter';

const ENABLED_SETTING = 'heapline.annotations.enabled';

export function register(context: FeatureContext): void {
  const painter = new Painter();
  const isEnabled = () => vscode.workspace.getConfiguration().get(ENABLED_SETTING, true);

  async function annotate(editor: vscode.TextEditor): Promise<void> {
    const { document } = editor;
    if (!isEnabled() || !context.view.profile) return painter.paint(editor, { annotations: [], calls: [] });
    const asked = document.version;
    const { version = asked, ...texts } = await context.server.request(AnnotationsRequest, {
      uri: document.uri.toString(),
    });
    // After an edit these lines are no longer the document's, and that edit has asked again.
    if (version === document.version) painter.paint(editor, texts);
  }

  const files = () => vscode.window.visibleTextEditors.filter(({ document }) => document.uri.scheme === 'file');
  const refresh = coalesced(context, () => Promise.all(files().map(annotate)));

  context.own(
    painter,
    context.view.onDidChange(refresh),
    vscode.window.onDidChangeVisibleTextEditors(refresh),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (context.view.profile && files().some((editor) => editor.document === document)) refresh();
    }),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration(ENABLED_SETTING) && refresh()),
  );
  context.command('heapline.toggleAnnotations', () => {
    const settings = vscode.workspace.getConfiguration();
    const isUserSetting = settings.inspect(ENABLED_SETTING)?.workspaceValue === undefined;
    return settings.update(ENABLED_SETTING, !isEnabled(), isUserSetting);
  });
}
