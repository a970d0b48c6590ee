// Runs the suite in desktop VS Code, which it downloads: `npm run test:desktop`.
import { runTests } from '@vscode/test-electron';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { TEST_CACHE } from '../../../../scripts/test-cache.js';
import { bundleSuite, EXTENSION_DIR } from './bundle.js';

const workspace = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-')));
try {
  await runTests({
    cachePath: path.join(TEST_CACHE, 'vscode'),
    extensionDevelopmentPath: EXTENSION_DIR,
    extensionTestsPath: await bundleSuite(),
    launchArgs: [workspace, '--disable-extensions'],
  });
} finally {
  rmSync(workspace, { recursive: true, force: true });
}
