import { isUtf8 } from 'node:buffer';
import { HL_NONE, NAME } from './layout';
import { Table } from './table';

/** Ruby's names for encodings that TextDecoder knows by another. */
const LABELS: Record<string, string> = {
  'Windows-31J': 'shift_jis',
  CP949: 'euc-kr',
  'eucJP-ms': 'euc-jp',
  CP51932: 'euc-jp',
};

function decode(bytes: Buffer, encoding: string | undefined): string {
  if (encoding !== undefined && !/ASCII|BINARY/.test(encoding)) {
    try {
      return new TextDecoder(LABELS[encoding] ?? encoding).decode(bytes);
    } catch {
      // An encoding that only Ruby knows. The guess below at least keeps different names apart.
    }
  }
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** The texts of a capture (native/ext/heapline/capture/names.h). */
export class Names {
  private table!: Table;
  private readonly decoded = new Map<number, string>();

  constructor(private readonly dir: string) {}

  /** Reads the table as it is now. Call it before the other methods. */
  refresh(): void {
    this.table = new Table(this.dir, 'names', 1);
  }

  text(name: number): string | undefined {
    if (name === HL_NONE) return undefined;
    let text = this.decoded.get(name);
    if (text === undefined) {
      const encoding = this.text(this.table.earlier(name, NAME.encoding));
      text = (encoding === undefined ? this.utf8(name) : undefined) ?? decode(this.bytes(name), encoding);
      this.decoded.set(name, text);
    }
    return text;
  }

  /**
   * Reads a path as UTF-8 if it is valid as such, because the file system uses its bytes whatever Ruby's encoding says.
   */
  path(name: number): string | undefined {
    return name === HL_NONE ? undefined : (this.utf8(name) ?? this.text(name));
  }

  /** Undefined if the bytes are not valid UTF-8. */
  private utf8(name: number): string | undefined {
    const start = (name + NAME.words) * 4;
    const text = this.table.bytes.toString('utf8', start, start + this.table.int(name, NAME.length));
    return !text.includes('\uFFFD') || isUtf8(this.bytes(name)) ? text : undefined;
  }

  private bytes(name: number): Buffer {
    const start = (name + NAME.words) * 4;
    return this.table.bytes.subarray(start, start + this.table.int(name, NAME.length));
  }
}
