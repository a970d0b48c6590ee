import * as vscode from 'vscode';
import type { FeatureContext } from './context';

/** What every view shows at the moment. */
export class ViewState {
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when the profile, its figures, the baseline, the metric or the charge change. */
  readonly onDidChange = this.changed.event;

  constructor(context: FeatureContext) {
    context.own(this.changed);
  }
}
