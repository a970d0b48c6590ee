import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { packagePath } from '../../base/install-paths';

/** Ruby looks in a comment that is the first line, or the second after a shebang. ERB has the same in its own. */
const MAGIC_COMMENT = /^(\ufeff?(?:#![^\n]*\n)?[ \t]*(?:<%)?#[^\n]*?)coding[ \t]*[:=][ \t]*["']?([\w-]+)/i;
const HEAD_LENGTH = 2000;

/** These say nothing of what bytes above 127 stand for, and UTF-8 is the best guess. */
const READ_AS_UTF8 = /^(utf-?8|cp65001|(us-)?ascii|binary|ansi_x3|646$)/i;

/** Ruby's names for encodings that iconv-lite knows by another, or by a close relative. */
const RELATIVES: [RegExp, string][] = [
  [/^(sjis|pck|macjapan|cswindows31j)/i, 'cp932'],
  [/^(euc-?jp|euc-jis|cp51932)/i, 'euc-jp'],
  [/^(big5-uao|cp951)/i, 'big5'],
  [/^cp878/i, 'koi8-r'],
];

let loaded: typeof Iconv | undefined;

/** A bundle of its own: its tables are large, and few projects need them. */
function iconv(): typeof Iconv {
  return (loaded ??= createRequire(import.meta.url)(packagePath('dist', 'iconv.cjs')) as typeof Iconv);
}

/** The encoding that a source file's magic comment names, unless its text is to be read as UTF-8. */
export function legacyEncodingOf(text: string): string | undefined {
  // Emacs adds the line ending.
  const name = MAGIC_COMMENT.exec(text.slice(0, HEAD_LENGTH))?.[2]!.replace(/-(unix|dos|mac)$/i, '');
  if (!name || READ_AS_UTF8.test(name)) return undefined;
  const known = RELATIVES.find(([pattern]) => pattern.test(name))?.[1] ?? name;
  // It also knows base64 and UTF-16, in which no Ruby is written.
  return iconv().encodingExists(known) && iconv().encode('#a', known).toString() === '#a' ? known : undefined;
}

/** Undefined unless the bytes declare a legacy encoding. */
export function decodeLegacy(bytes: Buffer): string | undefined {
  const encoding = legacyEncodingOf(bytes.toString('latin1', 0, HEAD_LENGTH));
  return encoding && iconv().decode(bytes, encoding);
}

/**
 * A line as it looks to a reader that takes its bytes for UTF-8, as an editor may. A line that such a reader
 * gave us comes back as it is, so both readings agree.
 */
export function misreadAsUtf8(line: string, encoding: string): string {
  if (line.includes('\ufffd')) return line;
  const bytes = iconv().encode(line, encoding);
  return iconv().decode(bytes, encoding) === line ? bytes.toString() : line;
}

/** For a parser that is given UTF-8 whatever the file held: the same text and offsets, with no magic comment. */
export function withoutEncodingComment(text: string): string {
  const [, before, name = ''] = MAGIC_COMMENT.exec(text.slice(0, HEAD_LENGTH)) ?? [];
  // Only these allow an escape such as /\xff/.
  const isPlainBytes = /^((us-)?ascii|binary)/i.test(name) && Buffer.byteLength(text) === text.length;
  return before === undefined || isPlainBytes ? text : `${before}_${text.slice(before.length + 1)}`;
}
