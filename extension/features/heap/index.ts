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
import { CAN_REPEAT_COMMAND, RUN_AGAIN_COMMAND } from '../../../server/protocol/launch';
import type { SourcePosition, TreeNode } from '../../../server/protocol/tree';
import type { FeatureContext } from '../../base/context';
import { Panel } from '../../base/panel';
import { diffDumps } from './diff-dumps';
import { registerLeakAlerts } from './leak-alerts';

const CENSUS_ROWS = 15;

const NO_PROFILE: HeapPage = { title: 'Heap', summary: 'No profile is open.', notes: [] };

const TAKING = 'Taking a snapshot. The program stands still until it is written.';
const RERUNNING = 'Running again. The snapshot is taken when the program ends; for a server, take one now.';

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
  let waiting: string | undefined;

  const panel = new Panel<Shown, Wish>(context, {
    name: 'heap',
    title: 'Heap',
    async onReady() {
      const asked = question;
      const page = await answer(asked);
      if (asked !== question) return;
      source = 'position' in page ? page.position : undefined;
      const { live = false, path, label } = view.profile ?? {};
      const canRerun = page.wantsSnapshot && !live && (await vscode.commands.executeCommand(CAN_REPEAT_COMMAND, path));
      // While a rerun goes on, a snapshot that is taken by hand answers too.
      const isWaiting = page.wantsSnapshot || waiting === TAKING;
      panel.post({ page, live, waiting: isWaiting ? waiting : undefined, rerun: canRerun ? label : undefined });
    },
    async onMessage(wish) {
      if (wish.type === 'snapshot') await takeSnapshot();
      if (wish.type === 'rerun') await rerun();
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

  async function waitFor(step: string, command: string, argument?: object): Promise<void> {
    const before = waiting;
    waiting = step;
    panel.refresh();
    try {
      await vscode.commands.executeCommand(command, argument);
    } finally {
      waiting = waiting === step ? before : undefined;
      panel.refresh();
    }
  }

  async function takeSnapshot(): Promise<void> {
    if (waiting !== TAKING) await waitFor(TAKING, 'heapline.takeSnapshot');
  }

  function rerun(): Promise<void> {
    // The new run has the lines of today's text.
    if ('retention' in question && question.retention.subject?.line && source) {
      const subject = { ...question.retention.subject, line: source.line + 1 };
      question = { retention: { ...question.retention, subject } };
    }
    return waitFor(RERUNNING, RUN_AGAIN_COMMAND, { heap: true, profile: view.profile?.path });
  }

  async function ask(next: Question): Promise<void> {
    question = next;
    await panel.show();
    if (view.profile?.live && (await answer(next)).wantsSnapshot) await takeSnapshot();
  }

  registerLeakAlerts(context);
  context.own(
    view.onDidChange(({ profile: before }) => {
      // A comparison of dumps is read in this page, also when a reload brings it back.
      if (view.profile?.dumpPaths && view.profile.id !== before?.id) void context.guard(() => ask({ retention: {} }));
      else panel.refresh();
    }),
  );
  context.command('heapline.showCensus', () => ask({ census: { top: CENSUS_ROWS } }));
  context.command(WHY_RETAINED_COMMAND, async (target?: TreeNode | RetentionParams | vscode.Uri) => {
    // A position goes stale with the next edit, and what it stands for does not.
    const { subject } = await server.request(RetentionRequest, paramsFor(target));
    await ask({ retention: { subject } });
  });
  context.command('heapline.diffHeapDumps', () => diffDumps(context));
}
