import { existsSync } from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import type { ControlCommand } from '../../../server/protocol/control-commands';
import { ControlRequest } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import { chooseRun } from './choose-run';
import type { PastRuns } from './past-runs';
import { requireTrust, type StartRun, type Runs } from './runs';

export function register(context: FeatureContext, runs: Runs, past: PastRuns, start: StartRun): void {
  const send = async (command: ControlCommand, doing: string, done: string) => {
    const where = { location: vscode.ProgressLocation.Window, title: doing };
    await vscode.window.withProgress(where, () => context.server.request(ControlRequest, { command }));
    vscode.window.setStatusBarMessage(done, 5000);
    if (command === 'pause' || command === 'resume') runs.setPaused(command === 'pause');
  };
  context.command('heapline.pause', () => send('pause', 'Pausing', 'Recording paused'));
  context.command('heapline.resume', () => send('resume', 'Resuming', 'Recording resumed'));
  context.command('heapline.reset', () => send('reset', 'Resetting', 'Figures reset'));
  context.command('heapline.collectGarbage', () => send('collect', 'Collecting garbage', 'Garbage collected'));
  context.command('heapline.takeSnapshot', () => send('snapshot', 'Taking a heap snapshot', 'Heap snapshot taken'));

  async function attach(): Promise<void> {
    requireTrust();
    const { captureDir, command, cwd } = await chooseRun(context);
    await start({ type: 'heapline', request: 'attach', name: `Watch ${command}`, captureDir, cwd });
  }
  context.command('heapline.attach', attach);

  context.own(runs.onDidBegin((run) => past.noteAttachment(run)));
  context.command('heapline.wasAttached', () => past.attachment !== undefined);
  context.command('heapline.attachAgain', () => {
    const run = past.attachment;
    const { captureDir, __heaplineFolder: folder } = run?.configuration ?? ({} as Record<string, string>);
    // A `heapline run` that has been restarted since has another capture folder.
    const isGone = captureDir && !existsSync(path.resolve(folder, captureDir));
    return run && !isGone ? start(run.configuration, run.folder) : attach();
  });
}
