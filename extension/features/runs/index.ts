import * as vscode from 'vscode';
import { CAN_REPEAT_COMMAND, RUN_AGAIN_COMMAND } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import { runFor } from './choose-program';
import * as chooseRuby from './choose-ruby';
import * as debug from './debug';
import * as endings from './endings';
import * as fixTrial from './fix-trial';
import { defaultFolder } from './folders';
import * as live from './live';
import * as lookDeeper from './look-deeper';
import { PastRuns, withOverrides, type PastRun } from './past-runs';
import { activeProgram } from './programs';
import { RunStatus } from './run-status';
import { requireTrust, Runs, type StartRun } from './runs';

const LAST_COMMAND = 'lastCommand';
const OVERRIDABLE = ['heap', 'heapStrings', 'malloc', 'disableGc', 'deep', 'env'];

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
  // The workspace's setting is changed only if it has one, since that would override the user's.
  const isShared = settings.inspect('malloc')?.workspaceValue !== undefined;
  await settings.update('malloc', isOn, vscode.ConfigurationTarget[isShared ? 'Workspace' : 'Global']);
  vscode.window.setStatusBarMessage(`malloc tracking is ${isOn ? 'on' : 'off'} from the next run`, 5000);
}

export function register(context: FeatureContext): void {
  const past = new PastRuns(context);
  const runs = new Runs(context, new RunStatus(context, () => past.last?.configuration.name));
  const { workspaceState } = context.extension;

  const start: StartRun = async (configuration, folder) => {
    requireTrust();
    await runs.requireIdle();
    // The sidebar is for the figures, and a coloured status bar would say that a debugger is attached.
    const options = { suppressDebugView: true, suppressDebugStatusbar: true };
    const shown = configuration.request === 'launch' && configuration.console !== 'integratedTerminal';
    const internalConsoleOptions = shown ? 'openOnSessionStart' : 'neverOpen';
    return vscode.debug.startDebugging(folder, { internalConsoleOptions, ...configuration }, options);
  };

  /** Resolves, once the run has ended, with the path of its profile. */
  async function repeat({ configuration, folder }: PastRun): Promise<string | undefined> {
    await runs.requireIdle();
    const ended = runs.nextEnd();
    return (await start(configuration, folder)) ? (await ended).result?.path : undefined;
  }

  debug.register(context, runs, past);
  live.register(context, runs, past, start);
  endings.register(context, runs);
  chooseRuby.register(context, runs, repeat);
  lookDeeper.register(context, runs, past, repeat);
  fixTrial.register(context, runs, past, repeat);
  context.own(
    runs.onDidEnd((run) => {
      const { type, request } = run.configuration;
      if (type === 'heapline' && request === 'launch' && run.result?.path) past.noteProfile(run, run.result.path);
    }),
  );

  context.command('heapline.launch', (configuration: Partial<vscode.DebugConfiguration>) =>
    start({ type: 'heapline', request: 'launch', name: 'Profile', ...configuration }),
  );
  context.command('heapline.profile', async (uri?: unknown) => {
    requireTrust();
    const program = uri instanceof vscode.Uri ? uri.fsPath : (activeProgram() ?? (await pickProgram()));
    if (!program) return;
    const { configuration, folder } = await runFor(context, past, program);
    await start(configuration, folder);
  });
  context.command('heapline.profileCommand', async () => {
    requireTrust();
    const folder = await defaultFolder();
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
  context.command(RUN_AGAIN_COMMAND, async (argument?: Record<string, unknown>) => {
    const run = typeof argument?.profile === 'string' ? past.behind(argument.profile) : past.last;
    if (!run) throw new Error('Nothing has been profiled in this workspace yet.');
    // Other fields are ignored, because a menu passes its file or its selected row as the argument.
    const overrides = Object.entries(argument ?? {}).filter(([name]) => OVERRIDABLE.includes(name));
    await repeat(withOverrides(run, Object.fromEntries(overrides)));
  });
  context.command(CAN_REPEAT_COMMAND, (profile?: string) => !!profile && !!past.behind(profile));
  context.command('heapline.stop', () => runs.stop());
  context.command('heapline.toggleMalloc', toggleMalloc);
}
