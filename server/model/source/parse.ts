import { readFile } from 'node:fs/promises';
import type { ProgramNode } from '@ruby/prism/src/nodes.js';
import { parsePrism } from '@ruby/prism/src/parsePrism.js';
import { packagePath } from '../../base/install-paths';
import { withoutEncodingComment } from './source-encoding';

/** As Prism gives it: in bytes of UTF-8. */
export interface ByteRange {
  startOffset: number;
  length: number;
}

/** As LSP counts: 0-based, in UTF-16 code units. But as in Ruby, a lone CR ends no line. */
export interface Position {
  line: number;
  character: number;
}

/**
 * A syntax tree with its text. Import node classes from `@ruby/prism/src/nodes.js` and test with `instanceof`:
 * the package's index loads WASI, which prints a warning, and the bundle renames classes.
 */
export class ParsedRuby {
  private readonly bytes: Buffer;
  private readonly lineOffsets = [0];

  constructor(
    readonly text: string,
    readonly root: ProgramNode,
    /** Prism recovers from syntax errors, so there is a tree either way. */
    readonly hasErrors: boolean,
    readonly comments: ByteRange[],
  ) {
    this.bytes = Buffer.from(text);
    for (let at = this.bytes.indexOf(10); at >= 0; at = this.bytes.indexOf(10, at + 1)) this.lineOffsets.push(at + 1);
  }

  textOf({ startOffset, length }: ByteRange): string {
    return this.bytes.toString('utf8', startOffset, startOffset + length);
  }

  rangeOf({ startOffset, length }: ByteRange): { start: Position; end: Position } {
    return { start: this.positionAt(startOffset), end: this.positionAt(startOffset + length) };
  }

  positionAt(byteOffset: number): Position {
    let line = 0;
    for (let last = this.lineOffsets.length - 1; line < last;) {
      const middle = (line + last + 1) >> 1;
      if (this.lineOffsets[middle]! <= byteOffset) line = middle;
      else last = middle - 1;
    }
    return { line, character: this.bytes.toString('utf8', this.lineOffsets[line], byteOffset).length };
  }
}

async function loadPrism(): Promise<WebAssembly.Exports> {
  const module = await WebAssembly.compile(await readFile(packagePath('dist', 'prism.wasm')));
  // Parsing a string makes no system call, so each one that libc links answers "not supported".
  const ENOSYS = 52;
  const systemCalls = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, () => ENOSYS]));
  const { exports } = await WebAssembly.instantiate(module, { wasi_snapshot_preview1: systemCalls });
  (exports._initialize as () => void)();
  return exports;
}

let prism: Promise<WebAssembly.Exports> | undefined;
/** Several features parse the same document after each edit. */
let latest: ParsedRuby | undefined;

export async function parseRuby(text: string): Promise<ParsedRuby> {
  const exports = await (prism ??= loadPrism());
  if (latest?.text === text) return latest;
  try {
    // Prism's reader cannot take the empty allocation that empty source makes.
    const { value, errors, comments } = parsePrism(exports, withoutEncodingComment(text) || ' ');
    return (latest = new ParsedRuby(
      text,
      value,
      errors.length > 0,
      comments.map(({ location }) => location),
    ));
  } catch (error) {
    // A trap, such as a stack overflow, leaves the module's memory in an unknown state.
    prism = undefined;
    throw error;
  }
}
