import { open, stat } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { encodingOf, readTextFile } from '../base/decode';
import { fileError } from '../base/file-error';
import { UserError } from '../base/user-error';
import { looksLikeProfile, parseProfile } from '../model/profile/file';
import type { Profile } from '../model/profile/model';
import { damaged } from './damaged';
import type { ImportOptions } from './heap-dump/import';
import { importMwrap, looksLikeMwrap } from './mwrap';

const HEAD_BYTES = 16_384;

const WHAT_OPENS =
  'Heapline opens .heapline profiles, stackprof JSON, mwrap dumps, ObjectSpace.dump_all files and .heapprofile files.';
const EXPORT_ONLY = 'Heapline writes that format but does not read it: open the .heapline file instead.';

/** Files that people may well take for a profile, by how they start. */
const LOOK_ALIKES: [start: RegExp, what: string, remedy: string][] = [
  // eslint-disable-next-line no-control-regex -- Marshal's version, 4.8, and then a Hash
  [/^\x04\x08\{/, 'a Ruby Marshal file, as stackprof writes', 'Convert it: `stackprof --json FILE > FILE.json`.'],
  [/^\s*\{\s*"snapshot"\s*:/, 'a V8 heap snapshot', 'Record an allocation sampling profile (.heapprofile) instead.'],
  [/^\s*\{\s*"nodes"\s*:/, 'a V8 CPU profile', 'Record with `heapline run` or `node --heap-prof` instead.'],
  [/^\s*\{\s*"\$schema"\s*:\s*"[^"]*speedscope/, 'a speedscope file', EXPORT_ONLY],
];

/** Any of the first lines will do, since a dump's first line may be broken. A filter may have reordered its keys. */
const HEAP_DUMP_LINE = /^\s*\{.*"(address"\s*:\s*"0x|type"\s*:\s*"(ROOT|SHAPE|SNAPSHOT)")/m;

function gunzipStart(bytes: Buffer): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  return gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, HEAD_BYTES);
}

/** The start of a file as text; undefined for a pipe, which can be read only once, and for broken gzip. */
async function readHead(path: string): Promise<string | undefined> {
  let start: Buffer;
  try {
    if (!(await stat(path)).isFile()) return undefined;
    const file = await open(path);
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES)).finally(() => file.close());
    start = buffer.subarray(0, bytesRead);
  } catch (error) {
    throw fileError(error, 'read', path);
  }
  try {
    const plain = gunzipStart(gunzipStart(start));
    return new TextDecoder(encodingOf(plain)).decode(plain);
  } catch {
    return undefined;
  }
}

function foreign(path: string): UserError {
  return new UserError(`${path} is not a profile that Heapline knows.`, WHAT_OPENS);
}

/** Refuses by its start what is plainly something else, however large it is. */
function checkStart(head: string, path: string): void {
  const [, what, remedy] = LOOK_ALIKES.find(([start]) => start.test(head)) ?? [];
  if (what) throw new UserError(`${path} is ${what}.`, remedy!);
  if (!/^\s*(\{|$)/.test(head) && !looksLikeMwrap(head)) throw foreign(path);
}

async function importJson(text: string, path: string): Promise<Profile> {
  let json: object;
  try {
    json = JSON.parse(text);
  } catch {
    const isOurs = /"(mode|callFrame)"\s*:/.test(text.slice(0, HEAD_BYTES));
    throw isOurs ? damaged(path, 'it is cut short, or is not valid JSON') : foreign(path);
  }
  if ('format' in json && looksLikeProfile(text)) return parseProfile(text, path);
  if ('mode' in json && 'frames' in json) return (await import('./stackprof')).importStackprof(json, path);
  if ('head' in json) return (await import('./heapprofile')).importHeapProfile(json, path);
  throw foreign(path);
}

/** Opens a profile in any format that Heapline reads, telling them apart by content. Several paths are heap dumps. */
export async function openProfile(
  files: string | string[],
  onProgress?: (message: string) => void,
  options?: ImportOptions,
): Promise<Profile> {
  const paths = [files].flat();
  const heads = await Promise.all(paths.map(readHead));
  const notDump = heads.findIndex((head = '') => !HEAP_DUMP_LINE.test(head) || looksLikeProfile(head));
  if (notDump < 0) return (await import('./heap-dump/import')).importHeapDumps(paths, onProgress, options);
  if (paths.length > 1) {
    throw new UserError(
      `${paths[notDump]} is not a heap dump, and only heap dumps open together.`,
      'Open one profile, or join several with `heapline merge`.',
    );
  }

  const [path, head] = [paths[0]!, heads[0]];
  if (head) checkStart(head, path);
  const text = await readTextFile(path);
  if (!/\S/.test(text) || looksLikeProfile(text.slice(0, HEAD_BYTES))) return parseProfile(text, path);
  if (!head) checkStart(text.slice(0, HEAD_BYTES), path);
  return /^\s*\{/.test(text) ? importJson(text, path) : importMwrap(text);
}
