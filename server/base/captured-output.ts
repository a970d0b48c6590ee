import { createHash } from 'node:crypto';

export const MOST_CAPTURED_BYTES = 8_000_000;

/** What a program printed, or a response's body. It stays in memory, and only for comparing it with another. */
export class CapturedOutput {
  private sizeBytes = 0;
  private chunks: Buffer[] = [];
  private readonly hash = createHash('sha256');

  add(chunk: Buffer): void {
    this.sizeBytes += chunk.length;
    this.hash.update(chunk);
    if (this.sizeBytes <= MOST_CAPTURED_BYTES) this.chunks.push(chunk);
    else this.chunks = [];
  }

  /** Undefined if there were more than MOST_CAPTURED_BYTES. */
  get bytes(): Buffer | undefined {
    return this.sizeBytes <= MOST_CAPTURED_BYTES ? Buffer.concat(this.chunks) : undefined;
  }

  equals(other: CapturedOutput): boolean {
    return this.hash.copy().digest().equals(other.hash.copy().digest());
  }
}
