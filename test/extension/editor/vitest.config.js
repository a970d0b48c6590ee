import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { TEST_GEM_PATH } from '../../../scripts/test-cache.js';
import { EDITOR_TESTS_LEFT_OUT } from '../../../scripts/test-editor.js';

export default defineConfig({
  root: fileURLToPath(new URL('../../..', import.meta.url)),
  test: {
    include: ['test/extension/editor/**/*.test.ts'],
    exclude: EDITOR_TESTS_LEFT_OUT.map((name) => `test/extension/editor/${name}.test.ts`),
    globalSetup: 'test/extension/editor/harness/global-setup.ts',
    // The limits only end a hang; nothing asserts on time.
    testTimeout: 240_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: Number(process.env.HEAPLINE_TEST_WAIT_MS ?? 90_000), interval: 150 } },
    // One window at a time: they share a browser, and so the keyboard focus.
    maxWorkers: 1,
    env: { GEM_PATH: TEST_GEM_PATH },
  },
});
