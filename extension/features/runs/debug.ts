import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';
import { ProfilingAdapter } from './adapter';
import { runFor } from './choose-program';
import { chooseRun } from './choose-run';
import { DebuggeeProfiler } from './debuggee';
import { inItsFolder } from './folders';
import type { PastRuns } from './past-runs';
import { activeProgram, configurationFor, requireRunnable } from './programs';
import { requireTrust, type Runs } from './runs';

/** Fills in F5 with no launch.json, and an attach that names no target. */
async function complete(context: FeatureContext, runs: Runs, past: PastRuns, configuration: vscode.DebugConfiguration) {
  requireTrust();
  await runs.requireIdle();
  if (!configuration.request) {
    const program = activeProgram();
    if (!program)
      throw new Error('There is nothing to profile. Open a Ruby file, or add a configuration to launch.json.');
    const run = await runFor(context, past, program);
    // The folder that VS Code passes here is only its first one, or the one that was last debugged.
    return inItsFolder({ ...configuration, ...run.configuration }, run.folder);
  }
  const { request, captureDir, port, runtime } = configuration;
  const needsTarget = request === 'attach' && !captureDir && !port && runtime !== 'node';
  if (!needsTarget) return configuration;
  const run = await chooseRun(context);
  return { ...configuration, captureDir: run.captureDir, cwd: run.cwd };
}

export function register(context: FeatureContext, runs: Runs, past: PastRuns): void {
  const debuggees = new DebuggeeProfiler(context, runs);
  context.own(
    vscode.debug.registerDebugConfigurationProvider('heapline', {
      resolveDebugConfiguration: (_, configuration) =>
        context.guard(() => complete(context, runs, past, configuration)),
      resolveDebugConfigurationWithSubstitutedVariables: (folder, configuration) =>
        context.guard(() => {
          requireRunnable(configuration);
          return inItsFolder(configuration, folder);
        }),
    }),
    vscode.debug.registerDebugConfigurationProvider(
      'heapline',
      { provideDebugConfigurations: () => [{ ...configurationFor('${file}'), name: 'Profile the current file' }] },
      vscode.DebugConfigurationProviderTriggerKind.Dynamic,
    ),
    vscode.debug.registerDebugAdapterDescriptorFactory('heapline', {
      createDebugAdapterDescriptor(session) {
        const { configuration, workspaceFolder: folder } = session;
        if (configuration.request === 'launch') past.noteLaunch({ configuration, folder });
        return new vscode.DebugAdapterInlineImplementation(new ProfilingAdapter(context, runs, session));
      },
    }),
    ...['rdbg', 'ruby_lsp'].flatMap((type) => [
      vscode.debug.registerDebugConfigurationProvider(type, debuggees),
      vscode.debug.registerDebugAdapterTrackerFactory(type, debuggees),
    ]),
  );
}
