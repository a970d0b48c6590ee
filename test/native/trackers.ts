import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { TRACKER_CHOICE } from '../../scripts/test-rubies.js';
import { profileRuby, type ProfiledRun, type ProfileOptions } from '../support/profile-ruby';
import { DEFAULT_RUBY, RUBIES, type Ruby } from '../support/rubies';

function sanitized(ruby: Ruby): Ruby[] {
  if (process.platform !== 'linux') {
    console.warn('SKIPPED: the sanitizer runs need Linux.');
    return [];
  }
  const runtime = execFileSync('cc', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).trim();
  const flags = '-fsanitize=address,undefined -fno-sanitize-recover=all';
  return [
    {
      ...ruby,
      name: `${ruby.name} under ASan and UBSan`,
      command: ['env', `LD_PRELOAD=${runtime}`, ...ruby.command],
      env: {
        ...ruby.env,
        // Ruby unwinds with a longjmp that ASan cannot see, which would leave stack guards behind.
        HEAPLINE_CFLAGS: `${process.env.HEAPLINE_CFLAGS ?? ''} ${flags} --param asan-stack=0`,
        HEAPLINE_LDFLAGS: flags,
        // Ruby frees little at exit, and handles SIGSEGV itself for compaction.
        ASAN_OPTIONS: 'detect_leaks=0:handle_segv=0:handle_sigbus=0:use_sigaltstack=0',
      },
    },
  ];
}

function onPublicApi(ruby: Ruby): Ruby {
  return { ...ruby, name: `${ruby.name} on the fallback`, env: { ...ruby.env, HEAPLINE_STACKS: 'api' } };
}

const newest = RUBIES.at(-1)!;
const oldestAndNewest = [...new Set([DEFAULT_RUBY, newest])];

/** Every way in which the native tests run the tracker. */
export const TRACKERS: Ruby[] = {
  all: () => [...RUBIES, ...oldestAndNewest.map(onPublicApi), ...oldestAndNewest.flatMap(sanitized)],
  few: () => [newest, onPublicApi(DEFAULT_RUBY), ...sanitized(DEFAULT_RUBY)],
  one: () => RUBIES,
}[TRACKER_CHOICE]();

/** Each Ruby once, for what a JIT has no part in. */
export const INTERPRETERS = RUBIES.filter(({ command }) => command.length === 1);
/** The oldest and the newest of them. */
export const END_RUBIES = [...new Set([DEFAULT_RUBY, INTERPRETERS.at(-1)!])];

export const usesFallback = (ruby: Ruby) => ruby.env.HEAPLINE_STACKS === 'api';
export const isSanitized = (ruby: Ruby) => 'ASAN_OPTIONS' in ruby.env;

/** Profiles a program that must end well and leave a complete profile, made in the way that was asked for. */
export async function profileCleanly(ruby: Ruby, source: string, options: ProfileOptions = {}): Promise<ProfiledRun> {
  const run = await profileRuby(source, { ruby, ...options });
  expect(run.outcome.status, run.outcome.stderr).toBe(0);
  expect(run.profile.warnings.map(({ code }) => code).filter((code) => code !== 'checked-stacks')).toEqual(
    usesFallback(ruby) ? ['public-stacks'] : [],
  );
  expect(run.gaps, run.outcome.stderr).toEqual([]);
  return run;
}
