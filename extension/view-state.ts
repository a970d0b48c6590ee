import * as vscode from 'vscode';
import { StateChangedNotification, type State } from '../server/protocol/profile';
import { DEFAULT_SETTINGS } from '../server/protocol/settings';
import type { FeatureContext } from './context';

const EMPTY: State = { metric: DEFAULT_SETTINGS.metric, charge: DEFAULT_SETTINGS.charge };

/** What a running Node.js program is sampled for. Neither kind takes a snapshot, and `retained` cannot pause. */
function samplingOf({ profile }: State): 'allocated' | 'retained' | undefined {
  if (!profile?.live || profile.run.runtime !== 'node') return undefined;
  return profile.totals.bytes === undefined ? 'retained' : 'allocated';
}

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
    this.context.setKey('heapline.hasTimeline', state.profile?.sections.includes('timeline'));
    this.context.setKey('heapline.sampling', samplingOf(state));
    this.changed.fire(before);
  }
}
