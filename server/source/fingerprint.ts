import { statSync } from 'node:fs';
import type { Profile, SourceFile } from '../profile/model';
import { readSource, splitLines } from './source-text';

/** 32-bit FNV-1a over each line's UTF-8 bytes, less the ASCII white space at its ends: re-indenting is no change. */
export function lineHashes(text: string): number[] {
  const isSpace = (byte: number) => byte === 32 || (byte >= 9 && byte <= 13);
  return splitLines(text).map((line) => {
    const bytes = Buffer.from(line);
    let [start, end] = [0, bytes.length];
    while (start < end && isSpace(bytes[start]!)) start++;
    while (start < end && isSpace(bytes[end - 1]!)) end--;
    let hash = 0x811c9dc5;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
    return hash >>> 0;
  });
}

interface Fingerprint extends Pick<SourceFile, 'lineHashes' | 'unsureFromLine'> {
  modifiedMs: number;
}

function modifiedMsOf(path: string): number | undefined {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return undefined;
  }
}

/**
 * Records what source files were like while one program ran. Make it just before the program starts, and pass it every
 * profile of the run: the earlier it sees a file, the fewer lines an edit during the run puts in doubt.
 */
export class Fingerprinter {
  private readonly seen = new Map<string, Fingerprint>();

  /** `lookedMs` is a time before which the program had loaded none of the files that are not yet seen. */
  constructor(private lookedMs = Date.now()) {}

  /** Fingerprints a file that the program is about to load. */
  remember(path: string): void {
    this.fingerprint(path);
  }

  /**
   * The profile with `lineHashes` and `unsureFromLine` on its files. Installed gems do not change, and get none.
   * `hasEveryLoad` is false for a paused, reset or sampled run, in which a file may show up long after it was loaded.
   */
  apply(profile: Profile, { hasEveryLoad = true } = {}): Profile {
    const nowMs = Date.now();
    const files = profile.files.map((file) => {
      const found = file.kind === 'source' && !file.gem && !file.lineHashes && this.fingerprint(file.path);
      if (!found) return file;
      const { lineHashes, unsureFromLine } = found;
      return { ...file, lineHashes, ...(unsureFromLine && { unsureFromLine }) };
    });
    if (hasEveryLoad) this.lookedMs = nowMs;
    return { ...profile, files };
  }

  private fingerprint(path: string): Fingerprint | undefined {
    const known = this.seen.get(path);
    const modifiedMs = modifiedMsOf(path);
    if (modifiedMs === undefined || modifiedMs === known?.modifiedMs) return known;
    const text = readSource(path);
    if (text === undefined) return known;
    const hashes = lineHashes(text);

    if (!known) {
      // A time in the future is another machine's clock, and no sign of an edit.
      const wasEdited = Math.floor(modifiedMs) > this.lookedMs && modifiedMs < Date.now() + 1;
      this.seen.set(path, { modifiedMs, lineHashes: hashes, unsureFromLine: wasEdited ? 1 : undefined });
      return this.seen.get(path);
    }
    // The program may have reloaded the file, after which its line numbers mean either version.
    const differs = known.lineHashes!.findIndex((hash, index) => hash !== hashes[index]);
    if (differs >= 0) known.unsureFromLine = Math.min(known.unsureFromLine ?? Infinity, differs + 1);
    known.modifiedMs = modifiedMs;
    return known;
  }
}
