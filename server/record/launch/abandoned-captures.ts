// A launcher that is killed leaves its capture folder behind. Later runs remove it.
import { lstatSync, realpathSync, statSync, unlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { ownerOf, stateOfOwner } from '../../base/folder-owner';
import { CAPTURE_PREFIX, capturesIn, registryPath, removeCapture } from './capture-folder';
import { pidsOfRun } from './process-table';

/** How long the user has to open it. */
const KEPT_MS = 24 * 3600 * 1000;
/**
 * An empty file, made by the first run to find that the program has ended. The times of the capture's own files do not
 * say when that was, since a write to a mapped file need not change them.
 */
const ENDED_FILE = 'ended';

function removeIfExpired(captureDir: string): void {
  const stats = lstatSync(captureDir);
  const isMine = stats.isDirectory() && stats.uid === process.getuid?.();
  if (!isMine || !path.basename(captureDir).startsWith(CAPTURE_PREFIX)) return;
  if (stateOfOwner(ownerOf(captureDir)) !== 'gone') return;

  const marker = path.join(captureDir, ENDED_FILE);
  const endedMs = statSync(marker, { throwIfNoEntry: false })?.mtimeMs;
  if (endedMs !== undefined && Date.now() - endedMs < KEPT_MS) return;
  if (pidsOfRun(captureDir).length > 0) return;
  if (endedMs === undefined) writeFileSync(marker, '');
  else removeCapture(captureDir);
}

function attempt(step: () => void): void {
  try {
    step();
  } catch {
    // Another run may be removing the same folder. In any case this is no reason to disturb the present one.
  }
}

/** Looks at the captures in `parent`, which has no symlink in its path, and at those of the registry. */
export function removeAbandonedCaptures(parent: string): void {
  const folders = new Set(capturesIn(parent));
  for (const link of capturesIn(registryPath())) {
    attempt(() => (statSync(link, { throwIfNoEntry: false }) ? folders.add(realpathSync(link)) : unlinkSync(link)));
  }
  for (const folder of folders) attempt(() => removeIfExpired(folder));
}
