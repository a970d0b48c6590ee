import { execFileSync } from 'node:child_process';
import path from 'node:path';
import type { TestProject } from 'vitest/node';
import { installEditor } from '../../../../scripts/install-editor.js';
import { TEST_CACHE } from '../../../../scripts/test-cache.js';
import { startBrowser } from './browser';
import { HEAPLINE_CACHE_DIR, startCodeServer } from './code-server';

declare module 'vitest' {
  interface ProvidedContext {
    vsix: string;
    editorUrl: string;
    browserEndpoint: string;
  }
}

/** Packs dist/ as it stands, and starts the one editor and browser that all test files share. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const { root } = project.config;
  installEditor();
  execFileSync(process.execPath, ['scripts/package.js', '--no-build'], { cwd: root, stdio: 'pipe' });
  // Otherwise whichever test runs first would spend its patience on compiling the tracker.
  const warmUp = ['dist/heapline.js', 'run', '-o', path.join(TEST_CACHE, 'warm-up.heapline'), '--', 'ruby', '-e', '1'];
  execFileSync(process.execPath, warmUp, { cwd: root, stdio: 'pipe', env: { ...process.env, HEAPLINE_CACHE_DIR } });
  const vsix = path.join(root, 'heapline.vsix');
  const [browser, server] = await Promise.all([
    startBrowser(),
    startCodeServer({ vsix, flags: ['--disable-workspace-trust'] }),
  ]);
  project.provide('vsix', vsix);
  project.provide('editorUrl', server.url);
  project.provide('browserEndpoint', browser.endpoint);
  return async () => {
    await Promise.all([browser.stop(), server.stop()]);
  };
}
