import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { cachePath } from '../../../../base/install-paths';
import { ensurePrivateFolder } from './private-folder';

/** The files of a native part, by their paths within it. */
export type Sources = Map<string, Buffer>;

export function readSources(dir: string): Sources {
  const names = readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter((name) => /\.(c|h|rb)$/.test(name));
  return new Map(names.sort().map((name) => [name, readFileSync(path.join(dir, name))]));
}

/** The cache folder for what is built from these sources with these flags. */
export function buildsFolder(part: string, sources: Sources, flags: (string | undefined)[]): string {
  const hash = createHash('sha256').update(JSON.stringify(flags));
  for (const [name, content] of sources) hash.update(`\0${name}\0`).update(content);
  const dir = cachePath(part, hash.digest('hex').slice(0, 16));
  for (const level of [cachePath(), cachePath(part), dir]) {
    ensurePrivateFolder(level, 'Set HEAPLINE_CACHE_DIR to a folder that only you can write.');
  }
  return dir;
}
