import { readdirSync, rmSync, statSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import path from 'node:path';
import { claimFolder, ownerOf, stateOfOwner } from '../../../../base/folder-owner';

const INFIX = '-building-';
/** For a build whose owner cannot be seen from here, as in a cache that containers share. None takes this long. */
const LONGEST_BUILD_MS = 24 * 3600 * 1000;

/** Lends `build` a new folder beside `target`, which is what it makes. */
export async function inWorkFolder(target: string, build: (workDir: string) => Promise<void>): Promise<void> {
  const workDir = await mkdtemp(target + INFIX);
  try {
    claimFolder(workDir);
    await build(workDir);
  } finally {
    await rm(workDir, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Removes the work folders that killed launchers have left in a folder of builds. */
export function removeUnfinishedBuilds(buildsDir: string): void {
  try {
    for (const name of readdirSync(buildsDir).filter((entry) => entry.includes(INFIX))) {
      const workDir = path.join(buildsDir, name);
      const state = stateOfOwner(ownerOf(workDir));
      const isAbandoned =
        state === 'unknown' ? Date.now() - statSync(workDir).mtimeMs > LONGEST_BUILD_MS : state === 'gone';
      if (isAbandoned) rmSync(workDir, { recursive: true, force: true });
    }
  } catch {
    // A compiler may still be writing there, or another run removing it. The next run tries again.
  }
}
