import { existsSync, lstatSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as z from 'zod/mini';
import { UserError } from '../../base/user-error';
import { realPath } from '../../model/source/path-map';
import { CAPTURE_PREFIX, MANIFEST_NAME, registryPath, type RunManifest } from '../launch/capture-folder';
import { RUNTIME_IDS } from '../launch/choose-runtime';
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

export interface FoundRun {
  captureDir: string;
  manifest: RunManifest;
  /** Started on this machine, outside any container, so that its pid means something here. */
  isLocal: boolean;
}

function runIn(folder: string): FoundRun | undefined {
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
  if (!manifest) return undefined;
  const captureDir = realPath(folder);
  const isRegistered = realPath(path.join(registryPath(), path.basename(captureDir))) === captureDir;
  return { captureDir, manifest, isLocal: isRegistered && manifest.host === os.hostname() };
}

/** A launcher that was killed leaves its folder behind. */
export function isGoingOn({ captureDir, manifest, isLocal }: FoundRun): boolean {
  return existsSync(path.join(captureDir, MANIFEST_NAME)) && (!isLocal || isAlive(manifest.pid));
}

function foldersIn(parent: string): string[] {
  const names = existsSync(parent) ? readdirSync(parent) : [];
  return names.filter((name) => name.startsWith(CAPTURE_PREFIX)).map((name) => path.join(parent, name));
}

function goingOn(runs: (FoundRun | undefined)[]): FoundRun[] {
  return runs
    .filter((run): run is FoundRun => run !== undefined && isGoingOn(run))
    .sort((a, b) => b.manifest.startedAt.localeCompare(a.manifest.startedAt));
}

/** This user's runs, newest first. */
export function listRuns(): FoundRun[] {
  const isMine = (link: string) => lstatSync(realPath(link), { throwIfNoEntry: false })?.uid === process.getuid?.();
  const links = foldersIn(registryPath());
  for (const link of links) if (!existsSync(link)) rmSync(link, { force: true });
  // Someone else could make a folder in /tmp under the name of one that has gone.
  return goingOn(links.filter(isMine).map(runIn));
}

/** The run in a capture folder, or the newest in a folder that was given to `--capture-dir`. */
export function findRun(folder: string): FoundRun {
  const isFolder = lstatSync(realPath(folder), { throwIfNoEntry: false })?.isDirectory();
  const [run] = isFolder ? goingOn([folder, ...foldersIn(folder)].map(runIn)) : [];
  if (run) return run;
  throw new UserError(
    `No program is being recorded in ${folder}.`,
    'Start one with `heapline run --live --capture-dir FOLDER -- COMMAND`, and name the same folder here.',
  );
}

export function noRunError(): UserError {
  return new UserError('No program is being recorded.', 'Start one with `heapline run --live -- COMMAND`.');
}
