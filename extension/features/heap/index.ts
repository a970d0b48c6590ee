import * as vscode from 'vscode';
import {
  CensusRequest,
  RetentionRequest,
  WHY_RETAINED_COMMAND,
  type HeapPage,
  type RetentionParams,
  type Shown,
  type Wish,
} from '../../../server/protocol/heap';
import type { SourcePosition, TreeNode } from '../../../server/protocol/tree';
import type { FeatureContext } from '../../base/context';
import { Panel } from '../../base/panel';
import { diffDumps } from './diff-dumps';

const CENSUS_ROWS = 15;

const NO_PROFILE: HeapPage = { title: 'Heap', summary: 'No profile is open.', notes: [] };

type Question = { retention: RetentionParams } | { census: { top: number } };

/** The command comes with a sidebar row, a code action's position, a document's URI or nothing. */
function paramsFor(target: TreeNode | RetentionParams | vscode.Uri | undefined): RetentionParams {
  if (target && 'subject' in target) return { subject: target.subject };
  if (target && 'position' in target) return { position: target.position };
  const editor = vscode.window.activeTextEditor;
  return editor ? { position: { uri: editor.document.uri.toString(), line: editor.selection.active.line } } : {};
}

export function register(context: FeatureContext): void {
  const { server, view } = context;
  let question: Question = { retention: {} };
  let source: SourcePosition | undefined;

  const panel = new Panel<Shown, Wish>(context, {
    name: 'heap',
    title: 'Heap',
    async onReady() {
      const asked = question;
      const page = await answer(asked);
      if (asked !== question) return;
      source = 'position' in page ? page.position : undefined;
      panel.post({ page, live: view.profile?.live ?? false });
    },
    async onMessage(wish) {
      if (wish.type === 'snapshot') await vscode.commands.executeCommand('heapline.takeSnapshot');
      if (wish.type === 'source' && source) await context.openLocation({ uri: source.uri, line: source.line + 1 });
      if (wish.type === 'census') await ask({ census: { top: CENSUS_ROWS } });
      if (wish.type === 'allRows') await ask({ census: { top: 0 } });
      if (wish.type === 'holders') await ask({ retention: {} });
      // The census counts every object, so its classes' paths must too.
      if (wish.type === 'class') await ask({ retention: { subject: { class: wish.name }, all: true } });
    },
  });

  async function answer(asked: Question): Promise<Shown['page']> {
    if (!view.profile) return NO_PROFILE;
    if ('census' in asked) return server.request(CensusRequest, asked.census);
    return server.request(RetentionRequest, asked.retention);
  }

  function ask(next: Question): Promise<void> {
    question = next;
    return panel.show();
  }

  context.own(view.onDidChange(() => panel.refresh()));
  context.command('heapline.showCensus', () => ask({ census: { top: CENSUS_ROWS } }));
  context.command(WHY_RETAINED_COMMAND, async (target?: TreeNode | RetentionParams | vscode.Uri) => {
    // A position goes stale with the next edit, and what it stands for does not.
    const { subject } = await server.request(RetentionRequest, paramsFor(target));
    await ask({ retention: { subject } });
  });
  context.command('heapline.diffHeapDumps', async () => {
    if (await diffDumps(context)) await ask({ retention: {} });
  });
}
