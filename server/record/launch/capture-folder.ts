import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { claimFolder, OWNER_FILE } from '../../base/folder-owner';
import { cachePath } from '../../base/install-paths';
import { namesIn } from '../../base/names-in';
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

const ENDING_NAME = 'ending.json';

export type ProgramEnding = Pick<RunInfo, 'exitStatus' | 'stopped'>;

/** Known only for a capture that its launcher chose to keep. */
export function endingIn(captureDir: string): ProgramEnding | undefined {
  try {
    const { exitStatus, stopped } = JSON.parse(readFileSync(path.join(captureDir, ENDING_NAME), 'utf8'));
    return {
      exitStatus: Number.isInteger(exitStatus) ? exitStatus : undefined,
      stopped: stopped === true || undefined,
    };
  } catch {
    return undefined;
  }
}

/** Holds a link to the capture folder of each of this user's runs, since TMPDIR differs between terminals. */
export function registryPath(): string {
  return cachePath('running');
}

function linkTo(captureDir: string): string {
  return path.join(registryPath(), path.basename(captureDir));
}

/** The capture folders in a folder, or the links to them in the registry. */
export function capturesIn(parent: string): string[] {
  const names = namesIn(parent).filter((name) => name.startsWith(CAPTURE_PREFIX));
  return names.map((name) => path.join(parent, name));
}

export function removeCapture(captureDir: string): void {
  const remove = (entry: string) => rmSync(entry, { recursive: true, force: true, maxRetries: 2 });
  try {
    // The manifest goes first, which tells a watcher that what it reads from now on may be partial. The owner's file
    // and the link go last, so that a later run can finish the job.
    remove(path.join(captureDir, MANIFEST_NAME));
    for (const name of namesIn(captureDir)) if (name !== OWNER_FILE) remove(path.join(captureDir, name));
    remove(captureDir);
    unlinkSync(linkTo(captureDir));
  } catch {
    // A daemon that outlives the command may still be writing there, or there was no link.
  }
}

/** The private folder through which a run's processes and its watchers talk. */
export class CaptureFolder {
  readonly path: string;
  /** What is there when the program starts, all of which must stay. */
  private readonly entries: string[];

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
    this.entries = [this.path];
    try {
      claimFolder(this.path);
      mkdirSync(registryPath(), { recursive: true, mode: 0o700 });
      symlinkSync(this.path, linkTo(this.path));
    } catch {
      // A read-only home or a full disk must not stop the run itself.
    }
  }

  /** Lets this user's editor and `heapline watch` find the run. */
  announce(manifest: RunManifest): void {
    try {
      writeFileSync(path.join(this.path, MANIFEST_NAME), JSON.stringify(manifest), { mode: 0o600 });
      this.entries.push(...namesIn(this.path).map((name) => path.join(this.path, name)));
    } catch {
      // A full disk must not stop the run itself.
    }
  }

  noteEnding(ending: ProgramEnding): void {
    try {
      writeFileSync(path.join(this.path, ENDING_NAME), JSON.stringify(ending), { mode: 0o600 });
    } catch {
      // On a full disk the capture then opens without an exit status.
    }
  }

  /** Whether someone else has removed the folder, or emptied it. */
  wasRemoved(): boolean {
    return !this.entries.every((entry) => existsSync(entry));
  }

  remove(): void {
    removeCapture(this.path);
  }
}
