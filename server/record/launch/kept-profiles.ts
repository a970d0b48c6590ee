import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { fileError } from '../../base/file-error';

const MOST_KEPT = 50;
const OUR_NAME = /^\d{4}-\d\d-\d\dT[\d-]+\.\d{3}\.heapline$/;

/** A path for the next run's profile. Deletes the oldest profiles that this function named, except `spared`. */
export function nextProfilePath(folder: string, spared?: string): string {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const kept = readdirSync(folder).filter((name) => OUR_NAME.test(name));
    const old = kept.sort().slice(0, 1 - MOST_KEPT);
    for (const file of old.map((name) => path.join(folder, name))) if (file !== spared) rmSync(file, { force: true });
  } catch (error) {
    throw fileError(error, 'write', folder);
  }
  return path.join(folder, `${new Date().toISOString().replaceAll(':', '-').replace('Z', '')}.heapline`);
}
