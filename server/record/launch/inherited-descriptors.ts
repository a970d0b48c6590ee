import type { StdioOptions } from 'node:child_process';
import { constants, fstatSync, readdirSync, type BigIntStats } from 'node:fs';

/** Node.js marks the descriptors up to here, and any that follow without a gap, to be closed in its children. */
const LAST_ALWAYS_CLOSED = 15;

/** By descriptor; undefined for one that is not open. */
export type OpenFiles = (Pick<BigIntStats, 'mode' | 'dev' | 'ino'> | undefined)[];

const typeOf = (file: OpenFiles[number]) => Number(file?.mode ?? 0) & constants.S_IFMT;

/** Node's own descriptors are event queues, which have no file type, and pipes of which it holds both ends. */
function wasGivenOnLinux(descriptor: number, files: OpenFiles): boolean {
  const file = files[descriptor];
  if (typeOf(file) !== constants.S_IFIFO) return typeOf(file) !== 0;
  const ends = [...files.keys()].filter(
    (at) => typeOf(files[at]) === constants.S_IFIFO && files[at]!.ino === file!.ino,
  );
  return ends.length !== 2 || ends[0]! <= 2;
}

/**
 * Here an event queue looks like a pipe, and the two ends of a pipe have nothing in common. So a pipe without a name
 * is known to be given only if it is a standard stream too, or lies past a gap, as Node takes the lowest free numbers.
 */
function wasGivenOnMacOS(descriptor: number, files: OpenFiles): boolean {
  const file = files[descriptor];
  if (!file || typeOf(file) !== constants.S_IFIFO || file.dev !== 0n) return typeOf(file) !== 0;
  if (file.ino === 0n) return false;
  const isStandard = files.slice(0, 3).some((other) => other?.dev === 0n && other.ino === file.ino);
  return isStandard || (descriptor > LAST_ALWAYS_CLOSED && files.slice(0, descriptor).includes(undefined));
}

export function stdioFor(files: OpenFiles, platform: string): ('inherit' | 'ignore')[] {
  const wasGiven = platform === 'darwin' ? wasGivenOnMacOS : wasGivenOnLinux;
  return files.map((_, descriptor) => (descriptor <= 2 || wasGiven(descriptor, files) ? 'inherit' : 'ignore'));
}

function statOf(descriptor: number): OpenFiles[number] {
  try {
    return fstatSync(descriptor, { bigint: true });
  } catch {
    return undefined;
  }
}

function findInherited(): StdioOptions {
  if (process.platform !== 'linux' && process.platform !== 'darwin') return 'inherit';
  // On macOS a child gets only what is listed, and a shell puts `<(command)` as high as 63.
  const higher = process.platform === 'darwin' ? readdirSync('/dev/fd').map(Number) : [];
  const last = Math.max(LAST_ALWAYS_CLOSED, ...higher);
  const files: OpenFiles = [];
  while (files.length <= last || files.at(-1)) files.push(statOf(files.length));
  return stdioFor(files, process.platform);
}

/** Both of the CLI's bundles hold this module, and the first to load answers for the two. */
const shared = globalThis as { heaplineStdio?: StdioOptions };

/**
 * A `stdio` that hands a child every descriptor that we were given, as by `3>log`. The CLI imports it first of all,
 * since any use of `process.stdout` opens more.
 */
export const INHERITED_STDIO = (shared.heaplineStdio ??= findInherited());
