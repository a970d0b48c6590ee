// The app that `app.bench.ts` measures: the generated one, or the folder in BENCH_APP.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'shell-quote';
import { GEM_ENV, RUBY } from './bench-gems';
import { generateLargeApp } from './large-app';
import { costOf, SCRATCH, type Contender } from './timing';

const { BENCH_APP, BENCH_APP_PAGES, BENCH_APP_TESTS, BENCH_APP_GEMS = '' } = process.env;

const wordsOf = (command: string) => parse(command).filter((word) => typeof word === 'string');

if (BENCH_APP && !BENCH_APP_PAGES && !BENCH_APP_TESTS)
  throw new Error('With BENCH_APP, set BENCH_APP_PAGES or BENCH_APP_TESTS to a Ruby script and its arguments.');

/** Each is a Ruby script with its arguments, or empty. */
export const PAGES = wordsOf(BENCH_APP_PAGES ?? (BENCH_APP ? '' : 'script/traffic.rb 10'));
export const TESTS = wordsOf(BENCH_APP_TESTS ?? (BENCH_APP ? '' : 'bin/rails test --seed 1'));

/** Some of a real app's tests may fail here, with or without Heapline. */
export const TEST_STATUSES = BENCH_APP ? [0, 1] : [0];

const env = { ...GEM_ENV, GEM_PATH: `${BENCH_APP_GEMS}:${GEM_ENV.GEM_PATH}`, RUBY_YJIT_ENABLE: '1' };

function generated(): string {
  const cwd = generateLargeApp(path.join(SCRATCH, 'generated'));
  // The first boot makes the database.
  for (const RAILS_ENV of ['development', 'test'])
    costOf({ name: 'First boot', command: [RUBY, 'config/environment.rb'], cwd, env: { ...env, RAILS_ENV } });
  return cwd;
}

const original = BENCH_APP ?? generated();
let copies = 0;

/** Each contender has its own copy of the app, since they run side by side and write to its database. */
export function inCopyOfApp(name: string, rubyArguments: string[], more: Contender['env'] = {}): Contender {
  const cwd = path.join(SCRATCH, `app-${copies++}`);
  cpSync(original, cwd, { recursive: true, filter: (file) => path.basename(file) !== '.git' });
  return { name, command: [RUBY, ...rubyArguments], cwd, env: { ...env, ...more } };
}
