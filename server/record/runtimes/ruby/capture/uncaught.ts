// Reads the exceptions that a failed process left (native/ext/heapline/tracker/uncaught.h).
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Profile } from '../../../../model/profile/model';
import { EXIT_EXCEPTION } from '../../../../model/profile/outcome';
import { placeAtFault, suspectRuby, type RecordedError } from './fault';
import type { ProcessCapture } from './process-capture';

const MAX_MESSAGE_LENGTH = 200;

function readError(file: string): (RecordedError & { writtenMs: number }) | undefined {
  try {
    const [name, message = '', ...rest] = readFileSync(file, 'utf8').split('\0');
    const end = rest.indexOf('');
    const facts = Object.fromEntries(rest.slice(end + 1).map((fact) => fact.split(/=(.*)/s)));
    const writtenMs = statSync(file).mtimeMs;
    return name ? { name, message, backtrace: rest.slice(0, end), facts, writtenMs } : undefined;
  } catch {
    return undefined;
  }
}

/** Workers run tests side by side, so the time of writing says which failed first. */
function firstFailedTest(captures: ProcessCapture[]): RecordedError | undefined {
  const failures = captures.flatMap(({ dir }) => readError(path.join(dir, 'failed-test')) ?? []);
  return failures.sort((a, b) => a.writtenMs - b.writtenMs)[0];
}

function briefMessage({ name, message }: RecordedError): string | undefined {
  let text = stripVTControlCharacters(message).trim();
  // Prism says what is wrong beneath the line that it quotes. The older parser says it after the line's number.
  if (name === 'SyntaxError') text = /^ *\| *\^~* (.+)/m.exec(text)?.[1] ?? text.replace(/^.+?:\d+: /, '');
  // Neither the default message nor the first line of Minitest's diff says anything.
  if (text === name || text.startsWith('--- expected')) return undefined;
  // An assertion gives the expected and the actual value a line each.
  const lines = text.split(/\s*\n\s*/, /^expected:? .*\n\s*(actual|got):/i.test(text) ? 2 : 1);
  const brief = lines.join(', ');
  return brief.length > MAX_MESSAGE_LENGTH ? `${brief.slice(0, MAX_MESSAGE_LENGTH)}…` : brief || undefined;
}

/**
 * The profile with the exception that ended the command's own process. A child's is ignored, because its parent may
 * have expected it. But a failed test explains its runner's exit, whichever process ran it.
 */
export function withUncaughtException(profile: Profile, captures: ProcessCapture[]): Profile {
  const pids = new Set(captures.map(({ pid }) => pid));
  const main = captures.filter(({ parentPid }) => !pids.has(parentPid)).at(-1);
  if (!main) return profile;
  const ending =
    readError(path.join(main.dir, 'uncaught')) ??
    // `bundle exec` became another Ruby, which failed before it loaded the tracker (native/lib/rubygems/defaults/).
    readError(path.join(main.dir, '..', `setup-error-${main.pid}`));
  if (!ending) return profile;

  const cause =
    ending.name === EXIT_EXCEPTION
      ? (firstFailedTest(captures.slice(captures.indexOf(main))) ?? readError(path.join(main.dir, 'exit-cause')))
      : undefined;
  const error = cause ?? ending;
  // A bare `exit` gets no line, because a test runner calls it from its own at_exit block, where no line is to blame.
  const isBareExit = error.name === EXIT_EXCEPTION && (error.message === 'exit' || error.message === '');
  const place = isBareExit ? undefined : placeAtFault(error, profile);
  const exception = {
    class: ending.name,
    cause: cause?.name,
    test: error.facts.test || undefined,
    ruby: suspectRuby(error, profile.run),
    message: isBareExit ? undefined : briefMessage(error),
    ...place,
  };
  // A file that did not compile has no frames. It is listed all the same, so that the editor can lead to it.
  const isUnlisted = place && !profile.files.some((file) => file.path === place.file);
  const files = isUnlisted ? [...profile.files, { path: place.file, kind: 'source' as const }] : profile.files;
  return { ...profile, files, run: { ...profile.run, exception } };
}
