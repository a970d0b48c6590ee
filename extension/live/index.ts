import * as vscode from 'vscode';
import type { ControlCommand } from '../../server/live/control-commands';
import { ControlRequest } from '../../server/protocol/launch';
import type { FeatureContext } from '../context';
import type { StartRun } from '../launch';
import { folderOf } from '../launch/folders';
import { requireTrust, type Runs } from '../launch/runs';
import { chooseRun } from './choose-run';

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
