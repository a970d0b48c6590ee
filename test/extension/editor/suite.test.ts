import { chromium } from 'playwright-core';
import { expect, inject, onTestFinished, test } from 'vitest';
import { scratch } from '../../support/scratch';
import { startCodeServer } from './harness/code-server';
import { bundleSuite, EXTENSION_DIR } from './suite/bundle.js';

test('the suite for desktop VS Code passes in code-server', async () => {
  const folder = scratch();
  // The driver reports the suite's end. It also hides toasts, which is why this is not the shared editor.
  const flags = ['--disable-workspace-trust', '--vscode-option', 'enable-smoke-test-driver'];
  const server = await startCodeServer({ flags });
  onTestFinished(server.stop);
  const browser = await chromium.connectOverCDP(inject('browserEndpoint'));
  const page = await browser.contexts()[0].newPage();
  onTestFinished(() => page.close().then(() => browser.close()));

  const log: string[] = [];
  await page.exposeFunction('codeAutomationLog', (_level: string, parts: unknown[]) => log.push(parts.join(' ')));
  let exit!: (status: number) => void;
  const status = new Promise<number>((resolve) => (exit = resolve));
  await page.exposeFunction('codeAutomationExit', exit);
  const remote = (file: string) => `vscode-remote://${new URL(server.url).host}${encodeURI(file)}`;
  const payload = JSON.stringify([
    ['extensionDevelopmentPath', remote(EXTENSION_DIR)],
    ['extensionTestsPath', remote(await bundleSuite())],
  ]);
  await page.goto(`${server.url}/?${new URLSearchParams({ folder, payload })}`, { timeout: 0 });

  expect(await status, log.join('\n')).toBe(0);
  expect(log.join('\n')).toContain('passed: profiles the open file');
});
