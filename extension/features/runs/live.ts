import * as vscode from 'vscode';
import type { ControlCommand } from '../../../server/protocol/control-commands';
import { ControlRequest } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import { chooseRun } from './choose-run';
import { folderOf } from './folders';
import { requireTrust, type StartRun, type Runs } from './runs';

export function register(context: FeatureContext, runs: Runs, start: StartRun): void {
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

  context.command('heapline.attach', async () => {
    requireTrust();
    const { captureDir, command, cwd } = await chooseRun(context);
    const configuration = { type: 'heapline', request: 'attach', name: `Watch ${command}`, captureDir, cwd };
    await start(configuration, folderOf(cwd));
  });
}
