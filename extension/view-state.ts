import * as vscode from 'vscode';
import { StateChangedNotification, type State } from '../server/protocol/profile';
import { DEFAULT_SETTINGS } from '../server/protocol/settings';
import type { FeatureContext } from './context';

const EMPTY: State = { metric: DEFAULT_SETTINGS.metric, charge: DEFAULT_SETTINGS.charge };

/** The server's last word on what every view shows. */
export class ViewState {
  private state = EMPTY;
  private readonly changed = new vscode.EventEmitter<State>();
  /** Fires, with the state before, when the profile, its figures, the baseline, the metric or the charge change. */
  readonly onDidChange = this.changed.event;

  constructor(private readonly context: FeatureContext) {
    context.own(
      this.changed,
      context.server.on(StateChangedNotification, (state) => this.update(state)),
      context.server.onDidRestart(() => this.update(EMPTY)),
    );
  }

  get profile(): State['profile'] {
    return this.state.profile;
  }

  get baseline(): State['baseline'] {
    return this.state.baseline;
  }

  get metric(): State['metric'] {
    return this.state.metric;
  }

  get charge(): State['charge'] {
    return this.state.charge;
  }

  /** The chosen metric in words, such as `Allocated bytes`. */
  get metricLabel(): string {
    return this.profile?.metrics.find(({ metric }) => metric === this.metric)?.label ?? this.metric;
  }

  private update(state: State): void {
    const before = this.state;
    this.state = state;
    this.context.setKey('heapline.hasProfile', !!state.profile);
    this.context.setKey('heapline.hasBaseline', !!state.baseline);
    this.context.setKey('heapline.runtime', state.profile?.run.runtime);
    this.changed.fire(before);
  }
}
