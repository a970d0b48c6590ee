import type { Frame, Profile, SourceFile } from '../profile/model';
import { lineHashes } from './line-hash';

const TEMPLATE = /\.(erb|haml|slim)$/;
const [EMPTY_LINE] = lineHashes('');

/** Infinity unless the file is a template whose length is known for the whole run. */
export function lastLineOf({ path, lineHashes: hashes, unsureFromLine }: Omit<SourceFile, 'kind'>): number {
  if (!hashes || unsureFromLine || !TEMPLATE.test(path)) return Infinity;
  // What follows the final newline is no line.
  return Math.max(hashes.length - Number(hashes.at(-1) === EMPTY_LINE), 1);
}

/** A compiled template has code after the last line of its file, to finish the output. That goes to the last line. */
export function framesWithinTemplates({ files, frames }: Pick<Profile, 'files' | 'frames'>): Frame[] {
  const lastLines = files.map(lastLineOf);
  return frames.map((frame) => {
    const last = lastLines[frame.file] ?? Infinity;
    return frame.line > last ? { ...frame, line: last } : frame;
  });
}
