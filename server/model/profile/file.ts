import { MAX_TEXT_BYTES } from '../../base/decode';
import { withInput } from '../../base/input/input';
import { readLargeJson } from '../../base/input/large-json';
import { UserError } from '../../base/user-error';
import { writeFileAtomically } from '../../base/write-file';
import { gzipped, jsonOfMembers } from './encode';
import type { Profile } from './model';
import { packTables } from './packing';

const FORMAT_NAME = 'heapline';
const FORMAT_VERSION = 2;

/** The top-level keys that may hold long lists of numbers. */
export const PROFILE_COLUMNS = ['stacks', 'rows'];

const RECORD_AGAIN = 'Copy it again, or record a new profile with `heapline run`.';
const NAMES_OUR_FORMAT = /"format"\s*:\s*"heapline"/;

/** Whether decoded text, or just its start, is meant to be a Heapline profile. */
export function looksLikeProfile(text: string): boolean {
  return /^\s*\{/.test(text) && NAMES_OUR_FORMAT.test(text);
}

/** Checks a file's JSON, which is undefined if it had none. Throws a UserError that names the file and the cause. */
export async function profileFromJson(json: Record<string, unknown> | undefined, name: string): Promise<Profile> {
  if (!json) throw new UserError(`${name} is truncated or corrupt: it is not valid JSON.`, RECORD_AGAIN);
  if (json.format !== FORMAT_NAME)
    throw new UserError(`${name} is not a Heapline profile.`, 'Record one with `heapline run`.');
  if (typeof json.version === 'number' && json.version > FORMAT_VERSION) {
    throw new UserError(
      `${name} has format version ${json.version}, and this Heapline reads up to version ${FORMAT_VERSION}.`,
      'Update Heapline.',
    );
  }

  // Imported late: `run` only writes, and would pay for loading zod.
  const { checkProfile, Corruption } = await import('./check');
  try {
    return checkProfile(json);
  } catch (error) {
    throw error instanceof Corruption ? new UserError(`${name} is corrupt: ${error.message}.`, RECORD_AGAIN) : error;
  }
}

export async function readProfile(path: string): Promise<Profile> {
  const json = await withInput(path, (input) => readLargeJson(input, { columns: PROFILE_COLUMNS }));
  return profileFromJson(json, path);
}

function* jsonOf(profile: Profile): Generator<string> {
  const tables = packTables(profile);
  const { exception } = profile.run;
  const run = exception ? { ...profile.run, exception: { ...exception, message: undefined } } : profile.run;
  const rest = Object.entries({ ...profile, run }).filter(([key]) => !(key in tables));
  yield JSON.stringify({ format: FORMAT_NAME, version: FORMAT_VERSION, ...Object.fromEntries(rest) }).slice(0, -1);
  yield* jsonOfMembers(tables);
  yield '}\n';
}

function* withinLimit(pieces: Iterable<string>, path: string): Generator<string> {
  let sizeBytes = 0;
  for (const piece of pieces) {
    sizeBytes += Buffer.byteLength(piece);
    if (sizeBytes > MAX_TEXT_BYTES) {
      throw new UserError(
        `The profile for ${path} holds more than ${MAX_TEXT_BYTES / 2 ** 20} MiB, the most that Heapline reads.`,
        'Record a smaller part of the program.',
      );
    }
    yield piece;
  }
}

/** Atomic: a failure leaves the previous file as it was. */
export async function writeProfile(path: string, profile: Profile): Promise<void> {
  await writeFileAtomically(path, gzipped(withinLimit(jsonOf(profile), path)));
}
