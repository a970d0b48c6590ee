import { PairTable } from '../../model/profile/pair-table';
import type { DuplicateString } from './section';

const KEPT_STRINGS = 100;
const KEPT_CHARACTERS = 200;

/** Finds the contents that most String objects share. It keeps a 64-bit hash of each, and text only of duplicates. */
export class DuplicateStrings {
  private readonly hashes = new PairTable();
  private readonly firstBytes: number[] = [];
  private readonly duplicates = new Map<number, DuplicateString>();

  /** `identity` stands for the whole contents, of which `text` may be only the start. */
  add(identity: string, text: string, lengthBytes: number, sizeBytes: number): void {
    let [first, second] = [0x811c9dc5, identity.length];
    for (let index = 0; index < identity.length; index++) {
      const code = identity.charCodeAt(index);
      first = Math.imul(first ^ code, 0x01000193);
      second = Math.imul(second + code, 0x9e3779b1) ^ (second >>> 15);
    }
    const index = this.hashes.intern(first | 0, second | 0);
    if (index === this.firstBytes.length) {
      this.firstBytes.push(sizeBytes);
      return;
    }
    let duplicate = this.duplicates.get(index);
    if (!duplicate) {
      // A slice alone would keep the whole of a long string in memory.
      const start = Buffer.from(text.slice(0, KEPT_CHARACTERS)).toString();
      duplicate = { text: start, lengthBytes, objects: 1, bytes: this.firstBytes[index]! };
      this.duplicates.set(index, duplicate);
    }
    duplicate.objects++;
    duplicate.bytes += sizeBytes;
  }

  top(): DuplicateString[] {
    return [...this.duplicates.values()]
      .sort((a, b) => b.objects - a.objects || b.bytes - a.bytes)
      .slice(0, KEPT_STRINGS);
  }
}
