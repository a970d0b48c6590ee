import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { TEST_CACHE, TEST_GEM_HOME, TEST_GEM_PATH } from './scripts/test-cache.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/fixtures/**', 'test/editor/**'],
    // Tests run real processes. The limits only end a hang; nothing asserts on time.
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    globalSetup: 'test/support/global-setup.ts',
    env: {
      GEM_PATH: TEST_GEM_PATH,
      HEAPLINE_CACHE_DIR: path.join(TEST_CACHE, 'builds'),
      HEAPLINE_CFLAGS: '-Wall -Wextra -Werror',
      // Where a machine sets this, it slows each of the many starts of the CLI.
      NODE_EXTRA_CA_CERTS: '',
      PATH: [path.join(TEST_GEM_HOME, 'bin'), process.env.PATH].join(path.delimiter),
    },
  },
});
