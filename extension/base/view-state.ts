import * as vscode from 'vscode';
import { StateChangedNotification, type State } from '../../server/protocol/profile';
import { DEFAULT_SETTINGS } from '../../server/protocol/settings';
import type { ServerConnection } from './server-connection';

const EMPTY: State = { metric: DEFAULT_SETTINGS.metric, charge: DEFAULT_SETTINGS.charge };

/** What a running Node.js program is sampled for. Neither kind takes a snapshot, and `retained` cannot pause. */
function samplingOf({ profile }: State): 'allocated' | 'retained' | undefined {
  if (!profile?.live || profile.run.runtime !== 'node') return undefined;
  return profile.totals.bytes === undefined ? 'retained' : 'allocated';
}

/** The server's last word on what every view shows. */
export class ViewState implements vscode.Disposable {
  private state = EMPTY;
  private readonly changed = new vscode.EventEmitter<State>();
  /** Fires, with the state before, when the profile, its figures, the baseline, the metric or the charge change. */
  readonly onDidChange = this.changed.event;

  private readonly listeners: vscode.Disposable[];

  constructor(
    server: ServerConnection,
    private readonly setKey: (key: `heapline.${string}`, value: boolean | string | undefined) => void,
  ) {
    this.listeners = [
      server.on(StateChangedNotification, (state) => this.update(state)),
      server.onDidRestart(() => this.update(EMPTY)),
    ];
  }

  dispose(): void {
    for (const disposable of [this.changed, ...this.listeners]) disposable.dispose();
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

  get phase(): State['phase'] {
    return this.state.phase;
  }

  get unit(): State['unit'] {
    return this.state.unit;
  }

  /** The chosen metric in words, such as `Allocated bytes`. */
  get metricLabel(): string {
    return this.profile?.metrics.find(({ metric }) => metric === this.metric)?.label ?? this.metric;
  }

  private update(state: State): void {
    const before = this.state;
    this.state = state;
    this.setKey('heapline.hasProfile', !!state.profile);
    this.setKey('heapline.hasBaseline', !!state.baseline);
    this.setKey('heapline.hasUnits', !!state.profile?.unitCount);
    this.setKey('heapline.runtime', state.profile?.run.runtime);
    this.setKey('heapline.hasMemory', state.profile?.sections.includes('memory'));
    this.setKey('heapline.hasTimeline', state.profile?.sections.includes('timeline'));
    this.setKey('heapline.sampling', samplingOf(state));
    this.changed.fire(before);
  }
}
