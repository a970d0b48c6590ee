import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { TEST_CACHE, TEST_GEM_HOME, TEST_GEM_PATH } from './scripts/test-cache.js';
import { newestRuby, TRACKER_CHOICE } from './scripts/test-rubies.js';

const exclude = ['test/fixtures/**', 'test/extension/editor/**'];

export const project = (name, include, env, { without = [], testTimeout = 180_000 } = {}) => ({
  test: {
    name,
    include,
    exclude: [...exclude, ...without],
    // Tests run real processes. The limits only end a hang; nothing asserts on time.
    testTimeout,
    hookTimeout: Math.max(testTimeout, 300_000),
    maxWorkers: 2,
    env: {
      HEAPLINE_CACHE_DIR: path.join(TEST_CACHE, 'builds'),
      HEAPLINE_CFLAGS: '-Wall -Wextra -Werror',
      // The probe of the malloc tests is built once for all Rubies, which an unreleased one would refuse.
      RUBY_ABI_CHECK: '0',
      // Where a machine sets this, it slows each of the many starts of the CLI.
      NODE_EXTRA_CA_CERTS: '',
      HEAPLINE_TEST_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS ?? '',
      ...env,
    },
  },
});

export const DEFAULT_RUBY_ENV = {
  GEM_PATH: TEST_GEM_PATH,
  PATH: [path.join(TEST_GEM_HOME, 'bin'), process.env.PATH].join(path.delimiter),
};

/** A file whose first line starts with `// Needs gems` runs a second time, with the newest Ruby as the only one. */
const needingGems = readdirSync('test', { recursive: true })
  .map((file) => path.join('test', file))
  .filter((file) => file.endsWith('.test.ts') && readFileSync(file, 'utf8').startsWith('// Needs gems'));

const newest = newestRuby();

/** With few trackers, only these of them also run on the default Ruby: they read older gems, or an older Ruby's errors. */
const ALSO_ON_DEFAULT_RUBY = /(units\/(probes|call-traits)|advice\/rails|failure-causes)\.test/;
const onlyOnNewest =
  newest && TRACKER_CHOICE === 'few' ? needingGems.filter((file) => !ALSO_ON_DEFAULT_RUBY.test(file)) : [];

/** With few trackers, these run only in the stage `node`, on the newer Node.js. */
const onlyOnNewerNode =
  TRACKER_CHOICE === 'few' && process.version.startsWith('v20.')
    ? ['test/server/record/node/{attach,transparency}.test.ts']
    : [];

/** These install, compile or count, and may take any time. A full run has them go on beside the editor's tests. */
const PATIENT = [
  'test/install/packages.test.ts',
  'test/native/deep/calls.test.ts',
  'test/native/figures.test.ts',
  'test/native/memory/peaks.test.ts',
  'test/native/platforms/macos.test.ts',
  'test/native/units/graphql.test.ts',
  'test/native/units/rails.test.ts',
  'test/native/units/transparency.test.ts',
  'test/server/analysis/advice/deep-records.test.ts',
  'test/server/analysis/advice/rails.test.ts',
  'test/server/analysis/advice/repeated-calls.test.ts',
  'test/server/analysis/beneath/rails.test.ts',
  'test/server/analysis/compare/verify.test.ts',
  'test/server/model/fold/large-run.test.ts',
];
const patiently = { testTimeout: 900_000 };

function projectsOnNewest() {
  if (!newest) return [];
  const env = { ...newest.env, HEAPLINE_TEST_RUBIES: 'none' };
  const patient = needingGems.filter((file) => PATIENT.includes(file));
  return [
    project('newest', needingGems, env, { without: PATIENT }),
    project('patient-newest', patient, env, patiently),
  ];
}

export default defineConfig({
  test: {
    projects: [
      project('all', ['test/**/*.test.ts'], DEFAULT_RUBY_ENV, {
        without: [...PATIENT, ...onlyOnNewest, ...onlyOnNewerNode],
      }),
      project('patient', PATIENT, DEFAULT_RUBY_ENV, { ...patiently, without: onlyOnNewest }),
      ...projectsOnNewest(),
    ],
  },
});
