import { buffer } from 'node:stream/consumers';
import { chunksWithin, withInput, type Input } from '../base/input/input';
import type { JsonLayout } from '../base/input/json-scan';
import { readLargeJson } from '../base/input/large-json';
import { UserError } from '../base/user-error';
import { looksLikeProfile, PROFILE_COLUMNS, profileFromJson } from '../model/profile/file';
import type { Profile } from '../model/profile/model';
import { damaged } from './damaged';
import type { ImportOptions } from './heap-dump/import';
import { looksLikeHeapDump } from './heap-dump/recognise';
import { importMwrap, looksLikeMwrap, MAX_MWRAP_BYTES } from './mwrap';

const WHAT_OPENS =
  'Heapline opens .heapline profiles, stackprof and vernier JSON, mwrap dumps, ObjectSpace.dump_all files and .heapprofile files.';
const EXPORT_ONLY = 'Heapline writes that format but does not read it: open the .heapline file instead.';

/** Files that people may well take for a profile, by how they start. */
const LOOK_ALIKES: [start: RegExp, what: string, remedy: string][] = [
  // eslint-disable-next-line no-control-regex -- Marshal's version, 4.8, and then a Hash
  [/^\x04\x08\{/, 'a Ruby Marshal file, as stackprof writes', 'Convert it: `stackprof --json FILE > FILE.json`.'],
  [/^\s*\{\s*"snapshot"\s*:/, 'a V8 heap snapshot', 'Record an allocation sampling profile (.heapprofile) instead.'],
  [/^\s*\{\s*"nodes"\s*:/, 'a V8 CPU profile', 'Record with `heapline run` or `node --heap-prof` instead.'],
  [/^\s*\{\s*"\$schema"\s*:\s*"[^"]*speedscope/, 'a speedscope file', EXPORT_ONLY],
];

const LAYOUT: JsonLayout = {
  columns: [...PROFILE_COLUMNS, 'raw', 'raw_lines', 'raw_sample_timestamps', 'raw_timestamp_deltas'],
  trees: ['head'],
};

function foreign(path: string): UserError {
  return new UserError(`${path} is not a profile that Heapline knows.`, WHAT_OPENS);
}

async function importJson(input: Input): Promise<Profile> {
  const { path, head } = input;
  const json = await readLargeJson(input, LAYOUT);
  if (!json && !head.trim()) throw new UserError(`${path} is empty.`, 'Copy it again, or make a new one.');
  if (json ? json.format === 'heapline' : looksLikeProfile(head)) return profileFromJson(json, path);
  if (!json) {
    const isKnown = /"(mode|callFrame|preprocessedProfileVersion)"\s*:/.test(head);
    throw isKnown ? damaged(path, 'it is cut short, or is not valid JSON') : foreign(path);
  }
  if ('mode' in json && 'frames' in json) return (await import('./stackprof')).importStackprof(json, path);
  if ('meta' in json && 'threads' in json) return (await import('./vernier')).importVernier(json, path);
  if ('head' in json) return (await import('./heapprofile')).importHeapProfile(json, path);
  throw foreign(path);
}

/** Refuses by its start what is plainly something else, however large it is. */
async function importInput(input: Input): Promise<Profile> {
  const { path, head } = input;
  const [, what, remedy] = LOOK_ALIKES.find(([start]) => start.test(head)) ?? [];
  if (what) throw new UserError(`${path} is ${what}.`, remedy!);
  if (/^\s*(\{|$)/.test(head)) return importJson(input);
  if (looksLikeMwrap(head)) return importMwrap(String(await buffer(chunksWithin(input, MAX_MWRAP_BYTES))));
  throw foreign(path);
}

/** Opens a profile in any format that Heapline reads, telling them apart by content. Several paths are heap dumps. */
export async function openProfile(
  files: string | string[],
  onProgress?: (message: string) => void,
  options?: ImportOptions,
): Promise<Profile> {
  const paths = [files].flat();
  const dumps = () => import('./heap-dump/import');
  if (paths.length !== 1) return (await dumps()).importHeapDumps(paths, onProgress, options);
  return withInput(paths[0]!, async (input) =>
    looksLikeHeapDump(input.head) ? (await dumps()).importHeapDumps([input], onProgress, options) : importInput(input),
  );
}
