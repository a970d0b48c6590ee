import { existsSync, readFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

// As source this file is in server/base/, and bundled it is in dist/.
const folder = path.dirname(fileURLToPath(import.meta.url));
const packageDir = path.resolve(folder, path.basename(folder) === 'dist' ? '..' : '../..');

/** A path inside the installed package, which may be read-only. */
export function packagePath(...parts: string[]): string {
  return path.join(packageDir, ...parts);
}

/** A hash of the `run` bundle, or of the native sources. The build works them out, since every run needs both. */
export function buildDigest(part: 'run' | 'native'): string {
  return readFileSync(packagePath('dist', `${part}.digest`), 'latin1');
}

/** A path inside the user's cache folder. Nothing is created. */
export function cachePath(...parts: string[]): string {
  const { HEAPLINE_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  if (HEAPLINE_CACHE_DIR) return path.resolve(HEAPLINE_CACHE_DIR, ...parts);
  const home = os.homedir();
  if (!XDG_CACHE_HOME && !existsSync(home))
    return path.join(os.tmpdir(), `heapline-cache-${process.getuid?.()}`, ...parts);
  return path.join(XDG_CACHE_HOME || path.join(home, '.cache'), 'heapline', ...parts);
}
