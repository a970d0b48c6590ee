import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { EDITOR_ENTRY, EDITOR_NODE } from '../../../../scripts/install-editor.js';
import { TEST_CACHE, TEST_GEM_PATH } from '../../../../scripts/test-cache.js';

const USER_SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'git.enabled': false,
  'remote.autoForwardPorts': false,
  'chat.disableAIFeatures': true,
  'workbench.startupEditor': 'none',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.reduceMotion': 'on',
  'terminal.integrated.gpuAcceleration': 'off',
  'security.workspace.trust.startupPrompt': 'never',
  'files.autoSave': 'off',
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
};

const QUIET_FLAGS = [
  '--disable-telemetry',
  '--disable-update-check',
  '--disable-getting-started-override',
  '--disable-proxy',
  '--ignore-last-opened',
];

export const HEAPLINE_CACHE_DIR = process.env.HEAPLINE_CACHE_DIR ?? path.join(TEST_CACHE, 'heapline');

export interface CodeServer {
  url: string;
  stop(): Promise<void>;
}

/** Starts VS Code on a loopback port, with an empty home folder and each `vsix` installed. */
export async function startCodeServer({
  vsix = [],
  flags,
}: {
  vsix?: string | string[];
  flags: string[];
}): Promise<CodeServer> {
  const home = mkdtempSync(path.join(os.tmpdir(), 'heapline-editor-'));
  const inHome = (...parts: string[]) => path.join(home, ...parts);
  mkdirSync(inHome('data', 'User'), { recursive: true });
  writeFileSync(inHome('data', 'User', 'settings.json'), JSON.stringify(USER_SETTINGS));
  writeFileSync(inHome('config.yaml'), 'auth: none\n');
  const args = [
    EDITOR_ENTRY,
    ...['--config', inHome('config.yaml'), '--user-data-dir', inHome('data'), '--extensions-dir', inHome('extensions')],
  ];
  const env = {
    ...process.env,
    HOME: home,
    EXTENSIONS_GALLERY: '{}',
    GEM_PATH: TEST_GEM_PATH,
    HEAPLINE_CACHE_DIR,
    NODE_ENV: undefined,
    VSCODE_IPC_HOOK_CLI: undefined,
  };
  const installs = [vsix].flat().flatMap((file) => ['--install-extension', file]);
  if (installs.length > 0) execFileSync(EDITOR_NODE, [...args, ...installs], { env, stdio: 'pipe' });

  const server = spawn(EDITOR_NODE, [...args, '--bind-addr', '127.0.0.1:0', ...QUIET_FLAGS, ...flags], {
    env,
    detached: true,
  });
  const kill = () => process.kill(-server.pid!, 'SIGKILL');
  process.once('exit', kill);
  server.once('exit', () => process.off('exit', kill));
  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec((output += chunk));
      if (address) resolve(address[1]);
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    server.once('exit', () => reject(new Error(`code-server did not start:\n${output}`)));
  });
  return {
    url,
    async stop() {
      if (server.exitCode === null && server.signalCode === null) {
        kill();
        await once(server, 'exit');
      }
      await rm(home, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
