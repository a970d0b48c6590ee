import { mkdirSync, statSync } from 'node:fs';
import { cachePath } from './install-paths';
import { UserError } from './user-error';

/** Makes a folder for code that will be loaded into the user's programs, and checks that no one else can write it. */
export function ensurePrivateFolder(dir: string, remedy: string): void {
  try {
    mkdirSync(dir, { recursive: true, mode: 0o755 });
  } catch (error) {
    throw new UserError(`Cannot make the folder ${dir} (${(error as NodeJS.ErrnoException).code}).`, remedy);
  }
  const { uid, mode } = statSync(dir);
  if (uid !== process.getuid?.() || (mode & 0o022) !== 0) {
    throw new UserError(`Another user could change the code that Heapline keeps in ${dir}.`, remedy);
  }
}

/** A folder in the user's cache, checked at every level. */
export function privateCacheFolder(...parts: string[]): string {
  for (let depth = 0; depth <= parts.length; depth++) {
    ensurePrivateFolder(
      cachePath(...parts.slice(0, depth)),
      'Set HEAPLINE_CACHE_DIR to a folder that only you can write.',
    );
  }
  return cachePath(...parts);
}
