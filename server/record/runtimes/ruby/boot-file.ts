import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { buildDigest, packagePath } from '../../../base/install-paths';
import { ensurePrivateFolder } from '../../../base/private-folder';
import { temporaryName } from '../../../base/temporary-name';
import { UserError } from '../../../base/user-error';

const REMEDY = 'Set TMPDIR to a folder that you own and that has room.';
const CHECK_MS = 1000;

/**
 * A copy of native/boot.rb for RUBYOPT to name. A Ruby that cannot require it dies, so the path has no space (RUBYOPT
 * splits on them), can be read by a child that runs as another user, and outlives the run.
 */
export function installBootFile(): string {
  const content = readFileSync(packagePath('native', 'boot.rb'));
  const dir = path.join(/\s/.test(os.tmpdir()) ? '/tmp' : os.tmpdir(), `heapline-boot-${process.getuid?.()}`);
  ensurePrivateFolder(dir, REMEDY);
  const file = path.join(dir, `heapline-boot-${buildDigest('native')}.rb`);
  // Written every time, which also keeps cleaners of old temporary files away from it.
  const part = temporaryName(file);
  try {
    writeFileSync(part, content, { mode: 0o644 });
    renameSync(part, file);
  } catch (error) {
    throw new UserError(`Cannot write ${file} (${(error as NodeJS.ErrnoException).code}).`, REMEDY);
  }
  return file;
}

/** Puts the file back if a cleaner of temporary files takes it in mid-run. Returns the function that stops doing so. */
export function keepBootFile(file: string): () => void {
  const timer = setInterval(() => {
    try {
      if (!existsSync(file)) installBootFile();
    } catch {
      // The cleaner may not have finished. The next check tries again.
    }
  }, CHECK_MS).unref();
  return () => clearInterval(timer);
}
