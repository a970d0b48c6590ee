import { readFile, stat } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { fileError } from './file-error';
import { UserError } from './user-error';

/** The most that is read as one text, before and after decompression. V8's longest string is 512 MiB. */
export const MAX_TEXT_BYTES = 500 * 2 ** 20;

export function tooLarge(name: string, maxBytes: number): UserError {
  return new UserError(
    `${name} holds more than ${maxBytes / 2 ** 20} MiB, the most that Heapline reads.`,
    'Check that it is the right file; if it is a profile, record a smaller part of the program.',
  );
}

/** Turns an error of zlib's into a UserError. Any other comes back as it is. */
export function gzipError(error: unknown, name: string): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  if (!code?.startsWith('Z_')) return error;
  const problem = code === 'Z_BUF_ERROR' ? 'is truncated' : `is corrupt (${message})`;
  return new UserError(`${name} ${problem}.`, 'Copy it again in binary mode, or make a new one.');
}

function decompress(bytes: Uint8Array, name: string, maxBytes: number): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: maxBytes, chunkSize: 2 ** 20 });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge(name, maxBytes) : gzipError(error, name);
  }
}

/** By the byte-order mark; without one, UTF-16 shows as zero bytes between the first ASCII characters. */
export function encodingOf([a, b, c, d]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return 'utf-8';
}

/** Text as people save it: gzipped or not, UTF-8 or UTF-16, with any BOM dropped and CRLF turned into LF. */
export function decodeText(bytes: Uint8Array, name = 'The file', maxBytes = MAX_TEXT_BYTES): string {
  if (bytes.length > maxBytes) throw tooLarge(name, maxBytes);
  // Twice, since gzipping a profile, which is gzipped already, is an easy thing to do.
  const plain = decompress(decompress(bytes, name, maxBytes), name, maxBytes);
  return new TextDecoder(encodingOf(plain)).decode(plain).replaceAll('\r\n', '\n');
}

/** Throws a UserError that names the file. */
export async function readTextFile(path: string, maxBytes = MAX_TEXT_BYTES): Promise<string> {
  try {
    if ((await stat(path)).size > maxBytes) throw tooLarge(path, maxBytes);
    return decodeText(await readFile(path), path, maxBytes);
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}
