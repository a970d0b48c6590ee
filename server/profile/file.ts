import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { MAX_TEXT_BYTES, readTextFile } from '../text/decode';
import { writeFileAtomically } from '../text/write-file';
import { UserError } from '../user-error';
import type { Profile } from './model';

export const FORMAT_NAME = 'heapline';
export const FORMAT_VERSION = 1;

const RECORD_AGAIN = 'Copy it again, or record a new profile with `heapline run`.';
const NAMES_OUR_FORMAT = /"format"\s*:\s*"heapline"/;

/** Whether decoded text, or just its start, is meant to be a Heapline profile. */
export function looksLikeProfile(text: string): boolean {
  return /^\s*\{/.test(text) && NAMES_OUR_FORMAT.test(text);
}

/** Checks decoded text, and throws a UserError that names the file and the cause. */
export async function parseProfile(text: string, name: string): Promise<Profile> {
  if (!/\S/.test(text)) throw new UserError(`${name} is empty.`, RECORD_AGAIN);
  const foreign = new UserError(`${name} is not a Heapline profile.`, 'Record one with `heapline run`.');
  if (!looksLikeProfile(text)) throw foreign;

  let json: { format?: unknown; version?: unknown };
  try {
    json = JSON.parse(text);
  } catch {
    throw new UserError(`${name} is truncated or corrupt: it is not valid JSON.`, RECORD_AGAIN);
  }
  if (json.format !== FORMAT_NAME) throw foreign;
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
  return parseProfile(await readTextFile(path), path);
}

/** JSON in pieces. JSON.stringify would write a typed array as an object. */
function* jsonOfColumns(value: object): Generator<string> {
  if (value instanceof Int32Array || value instanceof Float64Array) return yield JSON.stringify(Array.from(value));
  let separator = '';
  yield '{';
  for (const [name, part] of Object.entries(value)) {
    if (part === undefined) continue;
    yield `${separator}"${name}":`;
    yield* jsonOfColumns(part);
    separator = ',';
  }
  yield '}';
}

/** Atomic: a failure leaves the previous file as it was. */
export async function writeProfile(path: string, { stacks, rows, ...tables }: Profile): Promise<void> {
  const head = JSON.stringify({ format: FORMAT_NAME, version: FORMAT_VERSION, ...tables }).slice(0, -1);
  const pieces = [head, ',"stacks":', ...jsonOfColumns(stacks), ',"rows":', ...jsonOfColumns(rows), '}\n'];
  const json = Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
  if (json.length > MAX_TEXT_BYTES) {
    throw new UserError(
      `The profile for ${path} holds more than ${MAX_TEXT_BYTES / 2 ** 20} MiB, the most that Heapline reads.`,
      'Record a smaller part of the program.',
    );
  }
  await writeFileAtomically(path, await promisify(gzip)(json, { level: 2, chunkSize: 2 ** 20 }));
}
