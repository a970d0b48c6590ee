import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';
import * as debug from './debug';
import { activeProgram, chooseFolder, configurationFor, folderOf } from './folders';
import * as live from './live';
import { requireTrust, Runs, type StartRun } from './runs';

const LAST_RUN = 'lastRun';
const LAST_COMMAND = 'lastCommand';

interface LastRun {
  configuration: vscode.DebugConfiguration;
  folderUri?: string;
}

async function pickProgram(): Promise<string | undefined> {
  const [uri] =
    (await vscode.window.showOpenDialog({
      title: 'Profile allocations',
      openLabel: 'Profile',
      defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
    })) ?? [];
  return uri?.fsPath;
}

async function toggleMalloc(): Promise<void> {
  const settings = vscode.workspace.getConfiguration('heapline');
  const isOn = !settings.get('malloc');
  // A workspace's value would hide the user's. Otherwise the project's settings file is left alone.
  const isShared = settings.inspect('malloc')?.workspaceValue !== undefined;
  await settings.update('malloc', isOn, vscode.ConfigurationTarget[isShared ? 'Workspace' : 'Global']);
  vscode.window.setStatusBarMessage(`malloc tracking is ${isOn ? 'on' : 'off'} from the next run`, 5000);
}

export function register(context: FeatureContext): void {
  const runs = new Runs(context);
  const { workspaceState } = context.extension;

  const start: StartRun = async (configuration, folder = folderOf(configuration.program)) => {
    requireTrust();
    await runs.requireIdle();
    // The sidebar is for the figures, and a coloured status bar would say that a debugger is attached.
    const options = { suppressDebugView: true, suppressDebugStatusbar: true };
    const shown = configuration.request === 'launch' && configuration.console !== 'integratedTerminal';
    const internalConsoleOptions = shown ? 'openOnSessionStart' : 'neverOpen';
    await vscode.debug.startDebugging(folder, { internalConsoleOptions, ...configuration }, options);
  };

  context.setKey('heapline.hasLastRun', workspaceState.get(LAST_RUN) !== undefined);
  debug.register(context, runs, (configuration, folder) => {
    // Keys that start with two underscores are VS Code's notes on one session.
    const kept = Object.fromEntries(Object.entries(configuration).filter(([key]) => !key.startsWith('__')));
    void workspaceState.update(LAST_RUN, { configuration: kept, folderUri: folder?.uri.toString() });
    context.setKey('heapline.hasLastRun', true);
  });
  live.register(context, runs, start);

  context.command('heapline.launch', (configuration: Partial<vscode.DebugConfiguration>) =>
    start({ type: 'heapline', request: 'launch', name: 'Profile', ...configuration }),
  );
  context.command('heapline.profile', async (uri?: unknown) => {
    requireTrust();
    const program = uri instanceof vscode.Uri ? uri.fsPath : (activeProgram() ?? (await pickProgram()));
    if (program) await start(configurationFor(program));
  });
  context.command('heapline.profileCommand', async () => {
    requireTrust();
    const folder = await chooseFolder();
    const command = await vscode.window.showInputBox({
      title: 'Profile a command',
      prompt: `It runs in ${folder?.name ?? 'the workspace folder'}, and every Ruby process that it starts is recorded.`,
      placeHolder: 'bundle exec rspec spec/models',
      value: workspaceState.get(LAST_COMMAND),
      ignoreFocusOut: true,
    });
    if (!command?.trim()) return;
    await workspaceState.update(LAST_COMMAND, command);
    await start({ type: 'heapline', request: 'launch', name: `Profile ${command}`, command }, folder);
  });
  context.command('heapline.runAgain', () => {
    const last = workspaceState.get<LastRun>(LAST_RUN);
    if (!last) throw new Error('Nothing has been profiled in this workspace yet.');
    const folder = vscode.workspace.workspaceFolders?.find(({ uri }) => uri.toString() === last.folderUri);
    return start(last.configuration, folder);
  });
  context.command('heapline.stop', () => runs.stop());
  context.command('heapline.toggleMalloc', toggleMalloc);
}
