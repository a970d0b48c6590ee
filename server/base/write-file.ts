import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { fileError } from './file-error';

let writes = 0;

/** Replaces the file whole or not at all, through any symlink. Throws a UserError that names the file. */
export async function writeFileAtomically(
  file: string,
  content: string | Uint8Array | AsyncIterable<string | Uint8Array>,
): Promise<void> {
  const target = await realpath(file).catch(() => file);
  const temporary = path.join(path.dirname(target), `.heapline-${process.pid}-${Date.now()}-${writes++}.tmp`);
  try {
    const previous = await stat(target).catch(() => undefined);
    // Renaming over a device or a pipe would remove it.
    if (previous && !previous.isFile()) return await writeFile(target, content);
    const handle = await open(temporary, 'wx', previous?.mode);
    try {
      await writeFile(handle, content);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw fileError(error, 'write', file);
  }
}
