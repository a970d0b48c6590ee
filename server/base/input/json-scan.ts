import { formatInteger } from '../text/numbers';
import { UserError } from '../user-error';

const LIMITS = {
  depth: { most: 256, what: 'levels of nesting' },
  /** Two levels for each frame of a stack. */
  treeDepth: { most: 100_000, what: 'levels of nesting' },
  columnLength: { most: 64e6, what: 'numbers in one column' },
  /** These four leave out the columns. */
  textMib: { most: 256, what: 'MiB besides its columns of numbers' },
  containers: { most: 5e6, what: 'objects and lists' },
  values: { most: 30e6, what: 'values' },
  keys: { most: 2e6, what: 'keys in one object' },
};

/** The top-level keys of the formats that we read. */
export interface JsonLayout {
  /** Beneath these, up to two objects down, a long list of numbers comes back as a NumberColumn. */
  columns: string[];
  /** These hold a call tree, which may be deep. */
  trees?: string[];
}

export const COLUMN_DEPTH = 3;
const MIN_COLUMN_BYTES = 2 ** 16;
const MAX_KEY_BYTES = 64;
const LONG_STRING_BYTES = 1024;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_LIST = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of Buffer.from(characters)) set[byte] = 1;
  return set;
}
const IS_SPACE = byteSet(' \t\r\n');
const IS_IN_COLUMN = byteSet('0123456789,.-+eE \t\r\n');

/**
 * Goes through JSON as it arrives, and throws at the first limit that it passes. It sets the long lists of numbers
 * aside and keeps the rest, with a mark in place of each. What is not JSON is left for JSON.parse to refuse.
 */
export class JsonScan {
  /** The text between the brackets of each column, by its mark. */
  readonly columns = new Map<string, Buffer[]>();
  private kept = Buffer.allocUnsafe(0);
  private length = 0;
  /** A list that has had nothing but numbers so far. */
  private list: { parts: Buffer[]; sizeBytes: number; commas: number } | undefined;
  private isInString = false;
  private isEscaped = false;
  private stringStart = 0;
  private depth = 0;
  private depthLimit = LIMITS.depth;
  private holdsColumns = false;
  private containers = 0;
  private values = 0;
  private readonly keyCounts = new Int32Array(LIMITS.treeDepth.most + 1);
  /** No file can guess it. */
  private readonly markStart = `column ${Math.random()} `;

  constructor(
    private readonly name: string,
    private readonly layout: JsonLayout,
  ) {}

  push(chunk: Buffer): void {
    for (let at = 0; at < chunk.length;) {
      this.reserve(chunk.length - at);
      at = this.list ? this.scanList(chunk, at) : this.isInString ? this.scanString(chunk, at) : this.scan(chunk, at);
    }
  }

  takeText(): string {
    const text = this.kept.toString('utf8', 0, this.length);
    this.kept = Buffer.allocUnsafe(0);
    return text;
  }

  /** Each of these three returns where it stopped. */
  private scan(chunk: Buffer, at: number): number {
    const { kept } = this;
    let { length } = this;
    while (at < chunk.length && !this.list) {
      const byte = (kept[length++] = chunk[at++]!);
      if (byte === COMMA) this.check(LIMITS.values, ++this.values);
      else if (byte === QUOTE) {
        this.isInString = true;
        this.length = this.stringStart = length;
        at = this.scanString(chunk, at);
        length = this.length;
      } else if (byte === COLON) {
        this.check(LIMITS.keys, ++this.keyCounts[this.depth]!);
        if (this.depth === 1)
          this.enter(kept.toString('latin1', this.stringStart, Math.min(length, this.stringStart + MAX_KEY_BYTES)));
      } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (byte === OPEN_LIST && this.holdsColumns && this.depth <= COLUMN_DEPTH)
          this.list = { parts: [], sizeBytes: 0, commas: 0 };
        this.check(this.depthLimit, ++this.depth);
        this.check(LIMITS.containers, ++this.containers);
        this.keyCounts[this.depth] = 0;
      } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) this.depth = Math.max(this.depth - 1, 0);
      else if (byte <= SPACE) while (at < chunk.length && IS_SPACE[chunk[at]!]) at++;
    }
    this.length = length;
    return at;
  }

  private scanString(chunk: Buffer, at: number): number {
    const { kept } = this;
    let { length, isEscaped } = this;
    // A packed column is a string of megabytes, without an escape.
    if (length - this.stringStart > LONG_STRING_BYTES && !isEscaped) {
      const ends = [chunk.indexOf(QUOTE, at), chunk.indexOf(BACKSLASH, at), chunk.length];
      const copied = chunk.copy(kept, length, at, Math.min(...ends.filter((end) => end >= 0)));
      [at, length] = [at + copied, length + copied];
    }
    while (at < chunk.length) {
      const byte = (kept[length++] = chunk[at++]!);
      if (byte === QUOTE && !isEscaped) {
        this.isInString = false;
        break;
      }
      isEscaped = byte === BACKSLASH && !isEscaped;
    }
    this.length = length;
    this.isEscaped = isEscaped;
    return at;
  }

  private scanList(chunk: Buffer, start: number): number {
    const list = this.list!;
    let at = start;
    let commas = 0;
    for (; at < chunk.length && IS_IN_COLUMN[chunk[at]!]; at++) if (chunk[at] === COMMA) commas++;
    list.parts.push(chunk.subarray(start, at));
    list.sizeBytes += at - start;
    this.check(LIMITS.columnLength, (list.commas += commas) + 1);
    if (at === chunk.length) return at;

    this.list = undefined;
    if (chunk[at] === CLOSE_LIST && list.sizeBytes >= MIN_COLUMN_BYTES && list.commas > 0) {
      const mark = this.markStart + this.columns.size;
      this.columns.set(mark, list.parts);
      this.reserve(mark.length + 1);
      // Over the opening bracket.
      this.length += this.kept.write(`"${mark}"`, this.length - 1) - 1;
      this.depth--;
      return at + 1;
    }
    this.check(LIMITS.values, (this.values += list.commas));
    for (const part of list.parts) {
      this.reserve(part.length);
      this.length += part.copy(this.kept, this.length);
    }
    return at;
  }

  /** `text` starts with a top-level key. */
  private enter(text: string): void {
    const key = text.split('"')[0]!;
    this.holdsColumns = this.layout.columns.includes(key);
    this.depthLimit = this.layout.trees?.includes(key) ? LIMITS.treeDepth : LIMITS.depth;
  }

  private reserve(bytes: number): void {
    this.check(LIMITS.textMib, this.length / 2 ** 20);
    if (this.length + bytes <= this.kept.length) return;
    const larger = Buffer.allocUnsafe(Math.min(4 * this.length, LIMITS.textMib.most * 2 ** 20) + 2 * bytes);
    this.kept.copy(larger, 0, 0, this.length);
    this.kept = larger;
  }

  private check({ most, what }: { most: number; what: string }, count: number): void {
    if (count <= most) return;
    throw new UserError(
      `${this.name} has more than ${formatInteger(most)} ${what}, the most that Heapline reads.`,
      'Check that it is the right file; if it is a profile, record a smaller part of the program.',
    );
  }
}
