import { DebugSession, ExitedEvent, InitializedEvent, OutputEvent, TerminatedEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { AttachRequest, LaunchRequest, type RunEvent } from '../../../server/protocol/launch';
import type { FeatureContext } from '../../base/context';
import { plainMessage } from '../../base/escape';
import { CHOOSE_RUBY } from './choose-ruby';
import type { Runs } from './runs';

const TERMINAL_TIMEOUT_MS = 60_000;

const INSTALLING_RUBY = 'https://www.ruby-lang.org/en/documentation/installation/';

async function offerRuby(message: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(message, 'How to install Ruby', 'Name my Ruby');
  if (choice === 'How to install Ruby') await vscode.env.openExternal(vscode.Uri.parse(INSTALLING_RUBY));
  else if (choice) await vscode.commands.executeCommand('workbench.action.openSettings', 'heapline.rubyPath');
}

/** The end of the server's message for a Ruby that the tracker cannot work on. */
const UNSUPPORTED_RUBY = /\bC?Ruby [\d.]+ or later\.$/;

async function offerAnotherRuby(message: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(plainMessage(message), CHOOSE_RUBY);
  if (choice) await vscode.commands.executeCommand(choice.command);
}

/** Gives a run a console and a Stop button. It debugs nothing: the language server runs the program. */
export class ProfilingAdapter extends DebugSession {
  /** Set while this session's own run is going on. */
  private running: Promise<void> | undefined;

  constructor(
    private readonly context: FeatureContext,
    private readonly runs: Runs,
    private readonly session: vscode.DebugSession,
  ) {
    super();
  }

  protected override initializeRequest(response: DebugProtocol.InitializeResponse): void {
    this.sendResponse({ ...response, body: { supportsTerminateRequest: true, supportsANSIStyling: true } });
    this.sendEvent(new InitializedEvent());
  }

  protected override launchRequest(response: DebugProtocol.Response): void {
    this.sendResponse(response);
    this.running = this.run().finally(() => {
      this.running = undefined;
      this.sendEvent(new TerminatedEvent());
    });
  }

  protected override attachRequest(response: DebugProtocol.Response): void {
    this.launchRequest(response);
  }

  /** The first press of Stop. The session lasts until the profile is on show. */
  protected override terminateRequest(response: DebugProtocol.Response): void {
    if (this.running) void this.context.guard(() => this.runs.stop());
    this.sendResponse(response);
  }

  /** A second press of Stop, which kills, or Restart, which must wait for this run to end. */
  protected override async disconnectRequest(response: DebugProtocol.Response): Promise<void> {
    if (this.running) await Promise.all([this.context.guard(() => this.runs.stop()), this.running]);
    this.sendResponse(response);
  }

  /** VS Code's Pause button acts on a thread, so there must be one. */
  protected override threadsRequest(response: DebugProtocol.ThreadsResponse): void {
    this.sendResponse({ ...response, body: { threads: [{ id: 1, name: 'Recording' }] } });
  }

  /** The program goes on; it is the recording that pauses. */
  protected override pauseRequest(response: DebugProtocol.PauseResponse): void {
    void vscode.commands.executeCommand('heapline.pause');
    this.sendResponse(response);
  }

  protected override evaluateRequest(response: DebugProtocol.EvaluateResponse): void {
    const result = 'The program takes no input here. For that, set "console": "integratedTerminal" in launch.json.';
    this.sendResponse({ ...response, body: { result, variablesReference: 0 } });
  }

  private async run(): Promise<void> {
    const { configuration, workspaceFolder: folder } = this.session;
    const type = configuration.request === 'attach' ? AttachRequest : LaunchRequest;
    try {
      const onEvent = (event: RunEvent) => this.show(event);
      const { exitStatus, summary } = await this.runs.run(type, { configuration, folder, onEvent });
      const category = this.context.view.profile?.failure ? 'stderr' : 'stdout';
      this.say(`\n${summary.trimEnd()}`, category);
      if (exitStatus !== undefined) this.sendEvent(new ExitedEvent(exitStatus));
    } catch (error) {
      const { message } = error as Error;
      this.say(message, 'stderr');
      if (message.startsWith('No Ruby was found')) void this.context.guard(() => offerRuby(message));
      else if (UNSUPPORTED_RUBY.test(message)) void this.context.guard(() => offerAnotherRuby(message));
      else this.context.showError(error);
    }
  }

  private show(event: RunEvent): void {
    if (event.kind === 'output') this.sendEvent(new OutputEvent(event.text, event.stream));
    if (event.kind === 'progress') this.say(event.message);
    if (event.kind === 'started') this.say(`Profiling ${event.label}`);
    if (event.kind === 'terminal') {
      const { command: args, cwd, env } = event;
      const terminal = { kind: 'integrated', title: 'Heapline', args, cwd, env } as const;
      this.runInTerminalRequest(terminal, TERMINAL_TIMEOUT_MS, ({ success, message }) => {
        if (success || !this.running) return;
        this.context.showError(`No terminal could be opened: ${message}`);
        void this.context.guard(() => this.runs.stop());
      });
    }
  }

  /** Not as the category `console`, which VS Code colours like a warning. */
  private say(text: string, category: 'stdout' | 'stderr' = 'stdout'): void {
    this.sendEvent(new OutputEvent(`${text}\n`, category));
  }
}
