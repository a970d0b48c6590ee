import * as vscode from 'vscode';
import { FlameRequest, FlameSourceRequest, type FromFlamePage, type ToFlamePage } from '../../../server/protocol/flame';
import { SetViewRequest } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';
import { Panel } from '../../base/panel';

export function register(context: FeatureContext): void {
  const { server } = context;
  const panel: Panel<ToFlamePage, FromFlamePage> = new Panel(context, {
    name: 'flame',
    title: 'Flame graph',
    // The page knows the zoom, so it does the asking.
    onReady: () => panel.post({ type: 'changed' }),
    async onMessage(message) {
      if (message.type === 'metric') return server.request(SetViewRequest, { metric: message.metric });
      if (message.type === 'source') {
        // A zoom moves a source editor that is in view, and never takes the graph's room to open one.
        if (!message.takeFocus && !vscode.window.visibleTextEditors.some(({ viewColumn }) => viewColumn)) return;
        const { uri, line } = await server.request(FlameSourceRequest, { key: message.key });
        return context.openLocation({ uri, line: line + 1 }, { preserveFocus: !message.takeFocus });
      }
      // The page sends no further query until it has an answer, so a failure needs one too.
      const slice = await context.guard(() => server.request(FlameRequest, message.query));
      panel.post({ type: 'slice', slice: slice ?? null });
    },
  });
  context.command('heapline.showFlameGraph', () => panel.show(vscode.ViewColumn.Active));
  context.own(context.view.onDidChange(() => panel.refresh()));
}
