import { existsSync, lstatSync, readFileSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod/mini';
import { ownerOf, stateOfOwner, ownerNamed, type FolderOwner, type OwnerState } from '../../base/folder-owner';
import { UserError } from '../../base/user-error';
import { realPath } from '../../model/source/path-map';
import { capturesIn, MANIFEST_NAME, registryPath, type RunManifest } from '../launch/capture-folder';
import { RUNTIME_IDS } from '../launch/choose-runtime';
import { pidsOfRun } from '../launch/process-table';
import { isAlive } from '../launch/process-tree';

const manifestShape: z.ZodMiniType<RunManifest> = z.object({
  runtime: z.enum(RUNTIME_IDS),
  root: z.string(),
  command: z.array(z.string()),
  cwd: z.string(),
  startedAt: z.string(),
  options: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])),
  pid: z.int().check(z.positive()),
  host: z.string(),
  output: z.string(),
});

/** A run that another process launched. */
export class FoundRun {
  /** Read now, since the folder may be removed. */
  private readonly owner: FolderOwner;
  private programPids: number[] = [];

  constructor(
    readonly captureDir: string,
    readonly manifest: RunManifest,
  ) {
    const { pid, host } = manifest;
    // An earlier release wrote only the manifest.
    this.owner = ownerOf(captureDir) ?? ownerNamed(pid, host);
  }

  launcherState(): OwnerState {
    return stateOfOwner(this.owner);
  }

  /** False once anyone has begun to remove the folder. */
  hasCapture(): boolean {
    return existsSync(path.join(this.captureDir, MANIFEST_NAME));
  }

  /** False too where the program is out of sight. */
  hasProgram(): boolean {
    // Looking through all processes is slow, so those that were found are followed until they end.
    if (!this.programPids.some(isAlive)) this.programPids = pidsOfRun(this.captureDir);
    return this.programPids.length > 0;
  }

  /** The program outlives a launcher that was killed. */
  isGoingOn(): boolean {
    return this.hasCapture() && (this.launcherState() !== 'gone' || this.hasProgram());
  }
}

export function runOf(folder: string): FoundRun | undefined {
  let json: unknown;
  try {
    json = JSON.parse(readFileSync(path.join(folder, MANIFEST_NAME), 'utf8'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') return undefined;
    throw new UserError(
      `The capture folder ${folder} belongs to another user.`,
      'Run the program as yourself; with Docker, add --user "$(id -u):$(id -g)".',
    );
  }
  const manifest = z.safeParse(manifestShape, json).data;
  return manifest && new FoundRun(realPath(folder), manifest);
}

/** Newest first. */
function runsAmong(folders: string[]): FoundRun[] {
  return folders
    .flatMap((folder) => runOf(folder) ?? [])
    .sort((a, b) => b.manifest.startedAt.localeCompare(a.manifest.startedAt));
}

function registeredRuns(): FoundRun[] {
  // Someone else could make a folder in /tmp under the name of one that has gone.
  const isMine = (link: string) => lstatSync(realPath(link), { throwIfNoEntry: false })?.uid === process.getuid?.();
  return runsAmong(capturesIn(registryPath()).filter(isMine));
}

/** This user's runs that are going on, newest first. */
export function listRuns(): FoundRun[] {
  return registeredRuns().filter((run) => run.isGoingOn());
}

/** The run of a capture folder, or those in a folder that was given to `--capture-dir`. Newest first. */
export function runsAt(folder: string): FoundRun[] {
  return runsAmong([folder, ...capturesIn(folder)]);
}

/** The newest run there that is going on, or else the newest that a killed launcher has left. */
export function findRun(folder: string): FoundRun {
  const runs = runsAt(folder);
  const run = runs.find((it) => it.isGoingOn()) ?? runs[0];
  if (run) return run;
  throw new UserError(
    `No program is being recorded in ${folder}.`,
    'Start one with `heapline run --live --capture-dir FOLDER -- COMMAND`, and name the same folder here.',
  );
}

export function noRunError(): UserError {
  const [left] = registeredRuns();
  const hint = left ? ` The capture of a run whose Heapline was killed can be opened: ${left.captureDir}` : '';
  return new UserError('No program is being recorded.', `Start one with \`heapline run --live -- COMMAND\`.${hint}`);
}
