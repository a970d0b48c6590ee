import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { cachePath } from '../../base/install-paths';
import { UserError } from '../../base/user-error';
import type { RunInfo } from '../../model/profile/model';

export const CAPTURE_PREFIX = 'heapline-run-';
export const MANIFEST_NAME = 'run.json';

/** What a launcher tells those who attach. Paths are the launcher's. */
export interface RunManifest extends Required<Pick<RunInfo, 'runtime' | 'root' | 'command' | 'cwd' | 'startedAt'>> {
  options: NonNullable<RunInfo['options']>;
  /** The launcher's. */
  pid: number;
  host: string;
  output: string;
}

/** Holds a link to the capture folder of each of this user's runs, since TMPDIR differs between terminals. */
export function registryPath(): string {
  return cachePath('running');
}

/** The private folder through which a run's processes and its watchers talk. */
export class CaptureFolder {
  readonly path: string;

  /** Makes a new folder, mode 0700, inside `parent`. */
  constructor(parent = os.tmpdir()) {
    try {
      mkdirSync(parent, { recursive: true, mode: 0o700 });
      this.path = realpathSync(mkdtempSync(path.join(parent, CAPTURE_PREFIX)));
    } catch (error) {
      throw new UserError(
        `Cannot make a capture folder in ${parent} (${(error as NodeJS.ErrnoException).code}).`,
        'Name a writable folder with --capture-dir or TMPDIR.',
      );
    }
  }

  private get link(): string {
    return path.join(registryPath(), path.basename(this.path));
  }

  /** Lets this user's editor and `heapline watch` find the run. */
  announce(manifest: RunManifest): void {
    try {
      writeFileSync(path.join(this.path, MANIFEST_NAME), JSON.stringify(manifest), { mode: 0o600 });
      mkdirSync(registryPath(), { recursive: true, mode: 0o700 });
      symlinkSync(this.path, this.link);
    } catch {
      // A read-only home or a full disk must not stop the run itself.
    }
  }

  remove(): void {
    // The manifest goes first, which tells a watcher that what it reads from now on may be partial.
    for (const entry of [path.join(this.path, MANIFEST_NAME), this.link, this.path]) {
      try {
        rmSync(entry, { recursive: true, force: true, maxRetries: 2 });
      } catch {
        // A daemon that outlives the command may still be writing there.
      }
    }
  }
}
