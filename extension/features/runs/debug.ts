import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';
import { ProfilingAdapter } from './adapter';
import { runFor } from './choose-program';
import { chooseRun } from './choose-run';
import { DebuggeeProfiler } from './debuggee';
import { activeProgram, configurationFor, requireRunnable } from './folders';
import type { PastRuns } from './past-runs';
import { requireTrust, type Runs } from './runs';

/** Fills in F5 with no launch.json, and an attach that names no target. */
async function complete(context: FeatureContext, runs: Runs, past: PastRuns, configuration: vscode.DebugConfiguration) {
  requireTrust();
  await runs.requireIdle();
  if (!configuration.request) {
    const program = activeProgram();
    if (!program)
      throw new Error('There is nothing to profile. Open a Ruby file, or add a configuration to launch.json.');
    return { ...configuration, ...(await runFor(context, past, program)).configuration };
  }
  const { request, captureDir, port, runtime } = configuration;
  const needsTarget = request === 'attach' && !captureDir && !port && runtime !== 'node';
  return needsTarget ? { ...configuration, captureDir: (await chooseRun(context)).captureDir } : configuration;
}

export function register(context: FeatureContext, runs: Runs, past: PastRuns): void {
  const debuggees = new DebuggeeProfiler(context, runs);
  context.own(
    vscode.debug.registerDebugConfigurationProvider('heapline', {
      resolveDebugConfiguration: (_, configuration) =>
        context.guard(() => complete(context, runs, past, configuration)),
      resolveDebugConfigurationWithSubstitutedVariables: (_, configuration) =>
        context.guard(() => {
          requireRunnable(configuration);
          return configuration;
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
