import { statSync } from 'node:fs';
import type { Profile, SourceFile } from '../profile/model';
import { firstDifference, lineHashes } from './line-hash';
import { readSource } from './source-text';
import { framesWithinTemplates } from './template-lines';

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
   * Now that their lengths are known, no frame is left past the end of a template.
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
    if (files.every((file, at) => file === profile.files[at])) return profile;
    return { ...profile, files, frames: framesWithinTemplates({ files, frames: profile.frames }) };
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
    const differs = firstDifference(known.lineHashes!, hashes);
    if (differs) known.unsureFromLine = Math.min(known.unsureFromLine ?? Infinity, differs);
    known.modifiedMs = modifiedMs;
    return known;
  }
}
