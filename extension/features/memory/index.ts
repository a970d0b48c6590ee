import * as vscode from 'vscode';
import { CAN_REPEAT_COMMAND, RUN_AGAIN_COMMAND } from '../../../server/protocol/launch';
import {
  MemoryRequest,
  SettingOutcomeRequest,
  type FindingView,
  type MemoryWish,
  type Rerun,
  type ShownMemory,
} from '../../../server/protocol/memory';
import type { FeatureContext } from '../../base/context';
import { Panel } from '../../base/panel';

export function register(context: FeatureContext): void {
  const { server, view } = context;
  let findings: FindingView[] = [];
  let outcome: { path?: string; text: string } | undefined;

  const panel = new Panel<ShownMemory, MemoryWish>(context, {
    name: 'memory',
    title: 'Memory',
    async onReady() {
      const { live, path } = view.profile ?? {};
      const canRerun = !live && (await vscode.commands.executeCommand<boolean>(CAN_REPEAT_COMMAND, path));
      const shown = await server.request(MemoryRequest);
      findings = shown?.findings ?? [];
      panel.post({ view: shown, canRerun, outcome: outcome?.path === path ? outcome?.text : undefined });
    },
    async onMessage({ type, finding }) {
      const { place, rerun } = findings[finding] ?? {};
      if (type === 'rerun' && rerun) await runAgain(rerun);
      if (type === 'source' && place?.position)
        await context.openLocation({ uri: place.position.uri, line: place.position.line + 1 });
    },
  });

  async function runAgain({ option, env }: Rerun): Promise<void> {
    const before = view.profile?.path;
    await vscode.commands.executeCommand(RUN_AGAIN_COMMAND, {
      profile: before,
      ...(option ? { [option]: true } : { env }),
    });
    const path = view.profile?.path;
    if (!env || !before || !path || path === before) return;
    outcome = { path, text: await server.request(SettingOutcomeRequest, { before, env }) };
    panel.refresh();
  }

  context.command('heapline.showMemory', () => panel.show());
  // A run can be repeated only once its session has ended, which is after its profile has come.
  context.own(
    view.onDidChange(() => panel.refresh()),
    vscode.debug.onDidTerminateDebugSession(() => panel.refresh()),
  );
}
