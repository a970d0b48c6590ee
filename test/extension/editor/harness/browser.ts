import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

const OFFLINE_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

function findChromium(): string {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const found = NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  if (!found) throw new Error(`The editor tests need one of ${NAMES.join(', ')} on PATH.`);
  return found;
}

/** Starts a browser that test files connect to. They share its cache, so that only the first loads VS Code cold. */
export async function startBrowser(): Promise<{ endpoint: string; stop(): Promise<void> }> {
  const dataDir = mkdtempSync(path.join(os.tmpdir(), 'heapline-browser-'));
  const context = await chromium.launchPersistentContext(dataDir, {
    executablePath: findChromium(),
    args: [...OFFLINE_FLAGS, '--remote-debugging-port=0'],
    viewport: null,
  });
  // The test's own connection answers dialogs.
  context.on('dialog', () => {});
  const [port] = readFileSync(path.join(dataDir, 'DevToolsActivePort'), 'utf8').split('\n');
  return {
    endpoint: `http://127.0.0.1:${port}`,
    async stop() {
      await context.close();
      await rm(dataDir, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
