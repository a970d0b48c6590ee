import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';
import { ProfilingAdapter } from './adapter';
import { chooseRun } from './choose-run';
import { DebuggeeProfiler } from './debuggee';
import { activeProgram, configurationFor, requireRunnable } from './folders';
import { requireTrust, type Runs } from './runs';

type LaunchListener = (configuration: vscode.DebugConfiguration, folder: vscode.WorkspaceFolder | undefined) => void;

/** Fills in F5 with no launch.json, and an attach that names no target. */
async function complete(context: FeatureContext, runs: Runs, configuration: vscode.DebugConfiguration) {
  requireTrust();
  await runs.requireIdle();
  if (!configuration.request) {
    const program = activeProgram();
    if (!program)
      throw new Error('There is nothing to profile. Open a Ruby file, or add a configuration to launch.json.');
    return { ...configuration, ...configurationFor(program) };
  }
  const { request, captureDir, port, runtime } = configuration;
  const needsTarget = request === 'attach' && !captureDir && !port && runtime !== 'node';
  return needsTarget ? { ...configuration, captureDir: (await chooseRun(context)).captureDir } : configuration;
}

export function register(context: FeatureContext, runs: Runs, onLaunch: LaunchListener): void {
  const debuggees = new DebuggeeProfiler(context, runs);
  context.own(
    vscode.debug.registerDebugConfigurationProvider('heapline', {
      resolveDebugConfiguration: (_, configuration) => context.guard(() => complete(context, runs, configuration)),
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
        if (session.configuration.request === 'launch') onLaunch(session.configuration, session.workspaceFolder);
        return new vscode.DebugAdapterInlineImplementation(new ProfilingAdapter(context, runs, session));
      },
    }),
    ...['rdbg', 'ruby_lsp'].map((type) => vscode.debug.registerDebugConfigurationProvider(type, debuggees)),
  );
}
