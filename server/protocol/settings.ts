import type { Field } from '../model/profile/fields';
import type { Charge } from '../model/profile/vocabulary';

/** The `heapline` configuration section, as far as the server's core reads it. */
export interface Settings {
  /** The figure that ranks and colours lines. */
  metric: Field;
  charge: Charge;
  /** A line below this share of every total gets no annotation. */
  annotations: { enabled: boolean; thresholdPercent: number };
  codeLens: { totals: boolean };
  /** Compare each run with the one before it of the same command. */
  compareWithPreviousRun: boolean;
  /** Globs, relative to the root. `exclude` wins over `include`, and both win over the built-in rule. */
  ownCode: { include: string[]; exclude: string[] };
  /** From a folder where the profile was recorded to a folder here, which may start with `${workspaceFolder}`. */
  pathMappings: Record<string, string>;
}

export const DEFAULT_SETTINGS: Settings = {
  metric: 'bytes',
  charge: 'own',
  annotations: { enabled: true, thresholdPercent: 0.1 },
  codeLens: { totals: true },
  compareWithPreviousRun: true,
  ownCode: { include: [], exclude: [] },
  pathMappings: {},
};

export interface InitializationOptions {
  /** The client draws `heapline/annotations` itself and has the `heapline.*` commands, so it gets no inlay hints. */
  decorations?: boolean;
  /** The `heapline` section. Send later changes as `workspace/didChangeConfiguration` with `{ heapline: section }`. */
  settings?: Partial<Settings>;
  /** A profile to show at once, and again whenever the file changes. */
  profile?: string;
}
