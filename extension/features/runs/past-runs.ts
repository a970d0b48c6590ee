import * as vscode from 'vscode';
import type { FeatureContext } from '../../base/context';

export interface PastRun {
  configuration: vscode.DebugConfiguration;
  /** The folder whose launch.json has the configuration, and so the tasks that it names. */
  folder?: vscode.WorkspaceFolder;
}

interface Stored {
  configuration: vscode.DebugConfiguration;
  folderUri?: string;
  profilePath?: string;
}

const LAST_RUN = 'lastRun';
const ATTACHMENT = 'attachment';
const RECORDED_RUNS = 'recordedRuns';
const MOST_RECORDED = 15;

function toStored({ configuration, folder }: PastRun): Stored {
  // Other keys that start with two underscores hold for one debug session only.
  const kept = Object.entries(configuration).filter(([key]) => key === '__heaplineFolder' || !key.startsWith('__'));
  const plain = { ...Object.fromEntries(kept), ...configuration.__heaplineUsual };
  return { configuration: plain, folderUri: folder?.uri.toString() };
}

function fromStored(stored: Stored | undefined): PastRun | undefined {
  const folder = vscode.workspace.workspaceFolders?.find(({ uri }) => uri.toString() === stored?.folderUri);
  return stored && { configuration: stored.configuration, folder };
}

/** A run with some fields changed for this once. The variables of `env` are added to the run's own. */
export function withOverrides(
  { configuration, folder }: PastRun,
  overrides: { env?: object; deep?: boolean },
): PastRun {
  const usual = Object.fromEntries(
    Object.keys(overrides).map((key) => [key, configuration[key] ?? (key === 'env' && {})]),
  );
  const env = overrides.env && { env: { ...configuration.env, ...overrides.env } };
  return { configuration: { ...configuration, ...overrides, ...env, __heaplineUsual: usual }, folder };
}

/** How this workspace's last run, and each of its recent profiles, was launched. */
export class PastRuns {
  private readonly storage: vscode.Memento;

  constructor(private readonly context: FeatureContext) {
    this.storage = context.extension.workspaceState;
    context.setKey('heapline.hasLastRun', this.last !== undefined);
  }

  get last(): PastRun | undefined {
    return fromStored(this.storage.get(LAST_RUN));
  }

  /** The latest run of any kind, if it attached to a program. */
  get attachment(): PastRun | undefined {
    return fromStored(this.storage.get(ATTACHMENT));
  }

  behind(profilePath: string): PastRun | undefined {
    return fromStored(this.storage.get<Stored[]>(RECORDED_RUNS, []).find((run) => run.profilePath === profilePath));
  }

  noteLaunch(run: PastRun): void {
    void this.storage.update(LAST_RUN, toStored(run));
    this.context.setKey('heapline.hasLastRun', true);
  }

  noteAttachment(run: PastRun): void {
    void this.storage.update(ATTACHMENT, run.configuration.request === 'attach' ? toStored(run) : undefined);
  }

  noteProfile(run: PastRun, profilePath: string): void {
    const runs = [{ ...toStored(run), profilePath }, ...this.storage.get<Stored[]>(RECORDED_RUNS, [])];
    void this.storage.update(RECORDED_RUNS, runs.slice(0, MOST_RECORDED));
  }
}
