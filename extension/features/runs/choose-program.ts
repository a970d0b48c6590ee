import path from 'node:path';
import * as vscode from 'vscode';
import { WaysToRunRequest } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import { plainLabel } from '../../base/escape';
import type { PastRun, PastRuns } from './past-runs';
import { configurationFor } from './programs';

interface Way extends vscode.QuickPickItem {
  run?: PastRun;
}

/** The run that profiles a file: the file itself, or for a library whatever the person picks to exercise it. */
export async function runFor(context: FeatureContext, past: PastRuns, file: string): Promise<PastRun> {
  const runOf = (program: string) => ({ configuration: configurationFor(program) });
  const ways = await context.server.request(WaysToRunRequest, { uri: vscode.Uri.file(file).toString() });
  if (!ways) return runOf(file);

  const way = (icon: string, description: string) => (program: string) => ({
    label: `$(${icon}) ${plainLabel(vscode.workspace.asRelativePath(program, false))}`,
    description,
    run: runOf(program),
  });
  const { last } = past;
  const lastWay = last && last.configuration.program !== file && last;
  const lastLabel = lastWay && `$(refresh) ${plainLabel(lastWay.configuration.name.replace(/^Profile /, ''))}`;
  const items: Way[] = [
    ...ways.tests.map(way('beaker', 'its test')),
    ...(lastLabel ? [{ label: lastLabel, description: 'the last run', run: lastWay }] : []),
    ...ways.scripts.filter((script) => script !== last?.configuration.program).map(way('play', 'requires it')),
    ...ways.commands
      .filter(({ command }) => command !== last?.configuration.command)
      .map(({ command, cwd }) => {
        const configuration = { type: 'heapline', request: 'launch', name: `Profile ${command}`, command, cwd };
        return { label: `$(play) ${command}`, run: { configuration } };
      }),
    { label: '$(terminal) Profile a command…', description: 'a server, a task or a suite' },
    { label: '$(file) Run this file anyway', run: runOf(file) },
  ];
  const choice = await vscode.window.showQuickPick(items, {
    title: `${path.basename(file)} does nothing by itself`,
    placeHolder: 'Profile something that uses it',
  });
  if (choice?.run) return choice.run;
  if (choice) void vscode.commands.executeCommand('heapline.profileCommand');
  throw new vscode.CancellationError();
}
