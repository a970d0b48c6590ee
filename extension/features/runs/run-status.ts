import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';
import { plainLabel } from '../../base/escape';

export type Activity = 'Starting' | 'Compiling the tracker' | 'Recording' | 'Recording paused' | 'Stopping';

const ICONS: Partial<Record<Activity, string>> = { Recording: 'record', 'Recording paused': 'debug-pause' };

/** One item of the status bar: what the run is doing and its controls, or else Run again. */
export class RunStatus {
  private readonly item = vscode.window.createStatusBarItem('run', vscode.StatusBarAlignment.Left, -2);
  private activity: Activity | undefined;

  constructor(
    private readonly context: FeatureContext,
    private readonly lastName: () => string | undefined,
  ) {
    this.item.name = 'Heapline run';
    context.own(
      this.item,
      context.view.onDidChange(() => this.show(this.activity)),
    );
    context.command('heapline.controlRun', () => this.offerControls());
  }

  show(activity: Activity | undefined): void {
    const { item } = this;
    this.activity = activity;
    const name = this.lastName();
    if (activity) {
      item.text = `$(${ICONS[activity] ?? 'loading~spin'}) ${activity}`;
      item.tooltip = 'Stop, pause or reset the recording';
      item.command = 'heapline.controlRun';
    } else if (name && this.context.view.profile && vscode.workspace.isTrusted) {
      item.text = '$(refresh) Run again';
      item.tooltip = plainLabel(name);
      item.command = 'heapline.runAgain';
    } else return item.hide();
    item.show();
  }

  private async offerControls(): Promise<void> {
    const toggle =
      this.activity === 'Recording paused'
        ? { label: '$(record) Resume recording', command: 'heapline.resume' }
        : { label: '$(debug-pause) Pause recording', command: 'heapline.pause' };
    const reset = { label: '$(clear-all) Reset the figures', command: 'heapline.reset' };
    const choice = await vscode.window.showQuickPick([
      { label: '$(debug-stop) Stop profiling', command: 'heapline.stop' },
      ...(this.activity?.startsWith('Recording') ? [toggle, reset] : []),
    ]);
    if (choice) await vscode.commands.executeCommand(choice.command);
  }
}
