// Runs the program behind the profile again with a deeper look, for one request, job or test.
import * as vscode from 'vscode';
import { LOOK_DEEPER_COMMAND } from '../../../server/protocol/launch';
import { SetViewRequest } from '../../../server/protocol/profile';
import { PROFILE_TEST_COMMAND, TestAtRequest } from '../../../server/protocol/test-lens';
import { TreeRequest, type TreeNode } from '../../../server/protocol/tree';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { withOverrides, type PastRun, type PastRuns } from './past-runs';
import { requireTrust, type Runs } from './runs';

const NOT_LAUNCHED_HERE =
  'This profile was not launched from this workspace, so Heapline cannot run it again. Record it with `heapline run --deep`.';

/** A CodeLens passes the unit's name, and the list of units its row. Anything else means the unit that is on show. */
async function unitNodeOf({ server, view }: FeatureContext, target?: string | Partial<TreeNode>) {
  if (typeof target === 'object' && target.unit) return target;
  const name = typeof target === 'string' ? target : view.unit;
  const nodes = name === undefined ? [] : await server.request(TreeRequest, { groupBy: 'unit', libraries: false });
  return nodes.find(({ unit }) => unit?.name === name);
}

export function register(
  context: FeatureContext,
  runs: Runs,
  past: PastRuns,
  repeat: (run: PastRun) => Promise<unknown>,
): void {
  const { server, view } = context;

  function runOnShow(): PastRun | undefined {
    const { live, path } = view.profile ?? {};
    if (live) return past.attachment ? undefined : past.last;
    return path === undefined ? undefined : past.behind(path);
  }

  context.command(LOOK_DEEPER_COMMAND, async (target?: string | Partial<TreeNode>) => {
    requireTrust();
    const { unit, position } = (await unitNodeOf(context, target)) ?? {};
    const test = unit?.kind === 'test' && position ? await server.request(TestAtRequest, position) : null;
    const run = runOnShow();
    if (!test && !run) throw new Error(NOT_LAUNCHED_HERE);
    const isServer = view.profile?.live || view.profile?.run.stopped;
    await runs.stop();
    await vscode.commands.executeCommand('heapline.toDo.focus', { preserveFocus: true });
    if (test) return void (await vscode.commands.executeCommand(PROFILE_TEST_COMMAND, test, { deep: true }));

    // The choice holds for each profile that has the unit.
    if (unit) await server.request(SetViewRequest, { unit: unit.name, phase: 'work' });
    if (isServer) {
      const step = unit?.kind === 'request' ? `load ${unit.name} twice` : 'give it the same work twice';
      const message = `The program is starting again, with a deeper look. Once it is ready, ${step}.`;
      void vscode.window.showInformationMessage(plainMessage(message));
    }
    await repeat(withOverrides(run!, { deep: true }));
  });
}
