import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { pageHtml } from '../../server/base/text/page-html';
import type { FeatureContext } from './context';

export interface PanelOptions<Incoming> {
  /** Names the script and styles: media/<name>/main.ts, bundled into dist/webviews. */
  name: string;
  title: string;
  /** The page is listening, for the first time or after a reload: post it what it shows. */
  onReady(): unknown;
  onMessage?(message: Incoming): unknown;
}

/**
 * A webview of which at most one is open. Its page is an empty `<div id="app">`: all data arrives by `post`,
 * so no name from a profile ever becomes markup here.
 */
export class Panel<Outgoing, Incoming = never> {
  private panel?: vscode.WebviewPanel;
  private isStale = false;

  constructor(
    private readonly context: FeatureContext,
    private readonly options: PanelOptions<Incoming>,
  ) {
    context.own({ dispose: () => this.close() });
  }

  /** Opens the panel or brings it to the front. Either way `onReady` follows. */
  async show(column = columnOfPanels()): Promise<void> {
    if (this.panel) {
      this.panel.reveal();
      this.refresh();
      return;
    }
    const { name, title } = this.options;
    const folder = vscode.Uri.joinPath(this.context.extension.extensionUri, 'dist', 'webviews');
    const panel = vscode.window.createWebviewPanel(`heapline.${name}`, title, column, {
      enableScripts: true,
      retainContextWhenHidden: true,
      localResourceRoots: [folder],
    });
    this.panel = panel;
    panel.onDidDispose(() => (this.panel = undefined));
    panel.onDidChangeViewState(() => this.isStale && this.refresh());
    panel.webview.onDidReceiveMessage((message) =>
      this.context.guard(() =>
        message?.type === 'ready' ? this.options.onReady() : this.options.onMessage?.(message),
      ),
    );
    const html = await page(panel.webview, folder, name);
    if (this.panel === panel) panel.webview.html = html;
  }

  /** Calls `onReady` again: now if the panel can be seen, else when it next can. */
  refresh(): void {
    this.isStale = this.panel?.visible === false;
    if (this.panel?.visible) void this.context.guard(() => this.options.onReady());
  }

  post(message: Outgoing): void {
    void this.panel?.webview.postMessage(message);
  }

  close(): void {
    this.panel?.dispose();
  }
}

/** Panels share a group, so that a second one does not squeeze the source into a third of the window. */
function columnOfPanels(): vscode.ViewColumn {
  const isPanel = ({ input }: vscode.Tab) =>
    input instanceof vscode.TabInputWebview && input.viewType.includes('heapline.');
  const groups = vscode.window.tabGroups.all;
  // A reload closes the panels and leaves their group empty.
  const group = groups.find(({ tabs }) => tabs.some(isPanel)) ?? groups.slice(1).find(({ tabs }) => tabs.length === 0);
  return group?.viewColumn ?? vscode.ViewColumn.Beside;
}

async function page(webview: vscode.Webview, folder: vscode.Uri, name: string): Promise<string> {
  const nonce = randomBytes(16).toString('hex');
  const address = (file: string) => webview.asWebviewUri(vscode.Uri.joinPath(folder, file)).toString();
  const hasStyles = (await vscode.workspace.fs.readDirectory(folder)).some(([file]) => file === `${name}.css`);
  return pageHtml({
    scriptSource: `'nonce-${nonce}'`,
    styleSource: webview.cspSource,
    head: hasStyles ? `<link rel="stylesheet" href="${address(`${name}.css`)}">` : '',
    scripts: `<script nonce="${nonce}" src="${address(`${name}.js`)}"></script>`,
  });
}
