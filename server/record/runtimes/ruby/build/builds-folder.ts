import { buildDigest } from '../../../../base/install-paths';
import { privateCacheFolder } from '../../../../base/private-folder';

/** The cache folder for what is built from this release's native sources with these flags. */
export async function buildsFolder(part: string, flags: (string | undefined)[]): Promise<string> {
  if (!flags.some(Boolean)) return privateCacheFolder(part, buildDigest('native'));
  // Imported late: few runs have flags, and the others would pay for loading it.
  const hash = (await import('node:crypto')).createHash('sha256');
  return privateCacheFolder(
    part,
    hash
      .update(JSON.stringify([buildDigest('native'), flags]))
      .digest('hex')
      .slice(0, 16),
  );
}
