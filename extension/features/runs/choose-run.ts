import * as vscode from 'vscode';
import { AttachableRunsRequest, type AttachableRun } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import { plainLabel } from '../../base/escape';

/** The user's only `heapline run`, or the one that they pick. */
export async function chooseRun(context: FeatureContext): Promise<AttachableRun> {
  const runs = await context.server.request(AttachableRunsRequest);
  if (runs.length === 0) {
    throw new Error(
      'No program is being recorded. Start one in a terminal with "heapline run --live -- COMMAND". ' +
        'For a container or a Node.js inspector, add an attach configuration to launch.json.',
    );
  }
  const items = runs.map((run) => ({
    label: plainLabel(run.command),
    description: plainLabel(`${run.cwd} · pid ${run.pid}`),
    run,
  }));
  const chosen = items.length === 1 ? items[0] : await vscode.window.showQuickPick(items, { placeHolder: 'Attach to' });
  if (!chosen) throw new vscode.CancellationError();
  return chosen.run;
}
