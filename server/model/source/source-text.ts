import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '../../base/decode';
import { decodeLegacy } from './source-encoding';

/** A profile may name any path, and no one reads figures beside a larger file. */
const MAX_SOURCE_BYTES = 16 * 2 ** 20;

/** The text of a source file in its own encoding, or undefined if it is not a readable, ordinary file of a sensible size. */
export function readSource(path: string): string | undefined {
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MAX_SOURCE_BYTES) return undefined;
    const bytes = readFileSync(path);
    return decodeLegacy(bytes)?.replaceAll('\r\n', '\n') ?? decodeText(bytes, path, MAX_SOURCE_BYTES);
  } catch {
    // Callers treat a file that cannot be read like one that is not on this machine.
    return undefined;
  }
}

export function splitLines(text: string): string[] {
  return text.split(/\r?\n/);
}
