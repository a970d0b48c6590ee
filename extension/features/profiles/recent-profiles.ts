import { existsSync } from 'node:fs';
import * as vscode from 'vscode';
import type { State } from '../../../server/protocol/profile';
import type { FeatureContext } from '../../base/context';
import { shortened } from '../../base/escape';

export interface RecentProfile {
  path: string;
  label: string;
  /** Absent from a list that an earlier release kept. */
  title?: string;
  totals: string;
  hasFailed?: boolean;
  /** ISO 8601. */
  startedAt?: string;
}

const STORAGE_KEY = 'recentProfiles';
const MAX_PROFILES = 15;
const LONGEST_TITLE = 26;

/** The workspace's last profiles, newest first, and the view that lists them. */
export class RecentProfiles implements vscode.TreeDataProvider<RecentProfile> {
  private profiles: RecentProfile[] = [];
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;

  constructor(private readonly context: FeatureContext) {
    this.store(context.extension.workspaceState.get(STORAGE_KEY, []));
    context.own(
      this.changed,
      vscode.window.registerTreeDataProvider('heapline.profiles', this),
      context.view.onDidChange((before) => {
        const { profile, baseline } = context.view;
        const isNew = profile?.id !== before.profile?.id || before.profile?.live;
        if (isNew && profile?.path && !profile.live) {
          const { path, label, title, text, run, failure } = profile;
          // An exception's message may hold the program's data, and is not kept.
          const totals = failure ? 'failed' : text;
          this.add({ path, label, title, totals, hasFailed: Boolean(failure), startedAt: run.startedAt });
        } else if (marks(before) !== marks({ profile, baseline })) this.changed.fire();
      }),
    );
  }

  forget(path: string): void {
    this.store(this.profiles.filter((it) => it.path !== path));
  }

  getChildren(): RecentProfile[] {
    return this.profiles;
  }

  getTreeItem(recent: RecentProfile): vscode.TreeItem {
    const { profile, baseline } = this.context.view;
    const isBaseline = baseline?.path === recent.path;
    const isShown = profile?.path === recent.path;
    const resting = recent.hasFailed ? 'error' : 'history';
    const item = new vscode.TreeItem(shortened(recent.title ?? recent.label, LONGEST_TITLE));
    item.id = recent.path;
    item.description = describe(recent);
    item.tooltip = [recent.label, recent.totals, recent.path].join('\n');
    item.iconPath = new vscode.ThemeIcon(
      isBaseline && baseline.pinned ? 'pinned' : isShown ? 'eye' : isBaseline ? 'git-compare' : resting,
      recent.hasFailed ? new vscode.ThemeColor('list.errorForeground') : undefined,
    );
    item.contextValue = isBaseline && baseline.pinned ? 'baseline' : 'profile';
    item.command = { command: 'heapline.openProfile', title: 'Open', arguments: [vscode.Uri.file(recent.path)] };
    return item;
  }

  /** A profile that is listed keeps its place, so that the list holds still under a click. */
  private add(recent: RecentProfile): void {
    const isListed = this.profiles.some((it) => it.path === recent.path && it.startedAt === recent.startedAt);
    const others = this.profiles.filter((it) => it.path !== recent.path);
    this.store(isListed ? this.profiles : [recent, ...others]);
  }

  private store(profiles: RecentProfile[]): void {
    this.profiles = profiles.filter(({ path }) => existsSync(path)).slice(0, MAX_PROFILES);
    void this.context.extension.workspaceState.update(STORAGE_KEY, this.profiles);
    this.context.setKey('heapline.hasRecentProfiles', this.profiles.length > 0);
    this.changed.fire();
  }
}

/** All that the rows' icons depend on. */
function marks({ profile, baseline }: Pick<State, 'profile' | 'baseline'>): string {
  return JSON.stringify([profile?.path, baseline?.path, baseline?.pinned]);
}

export function describe({ startedAt, totals }: RecentProfile): string {
  if (!startedAt) return totals;
  const start = new Date(startedAt);
  const isToday = start.toDateString() === new Date().toDateString();
  const day = isToday ? {} : ({ month: 'short', day: 'numeric' } as const);
  const time = start.toLocaleString(vscode.env.language, { ...day, hour: 'numeric', minute: '2-digit' });
  const [first, ...others] = totals.split(' · ');
  return [first, time, ...others].join(' · ');
}
