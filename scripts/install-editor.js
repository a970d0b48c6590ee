// Installs code-server, a full VS Code that runs in a browser, for the tests in test/extension/editor.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { HAS_MICROMAMBA, installFromCondaForge } from './conda-forge.js';
import { TEST_CACHE } from './test-cache.js';

const CODE_SERVER_VERSION = '4.139.1';
const NODE_VERSION = '24.16.0';
/** For a machine without micromamba: Node.js's own binary, as a third party republishes it. */
const NODE_PACKAGE = `node-${process.platform}-${process.arch}`;

// A folder of its own: in the project's package.json, this Node would take over the npm scripts.
const root = path.join(TEST_CACHE, `code-server-${CODE_SERVER_VERSION}-${HAS_MICROMAMBA ? 'conda' : 'npm'}`);
const nodeHome = HAS_MICROMAMBA ? path.join(root, 'node') : path.join(root, 'node_modules', NODE_PACKAGE);
const codeServerHome = path.join(root, 'node_modules', 'code-server');
const installedMarker = path.join(root, 'installed');

export const EDITOR_NODE = path.join(nodeHome, 'bin', 'node');
export const EDITOR_ENTRY = path.join(codeServerHome, 'out', 'node', 'entry.js');

/** Does nothing when an earlier call ran to its end. */
export function installEditor() {
  if (fs.existsSync(installedMarker)) return;
  console.log(`Installing code-server ${CODE_SERVER_VERSION} into ${root} (800 MB, once)`);
  fs.rmSync(root, { recursive: true, force: true });
  fs.mkdirSync(root, { recursive: true });
  fs.writeFileSync(path.join(root, 'package.json'), '{ "private": true }\n');
  const packages = [`code-server@${CODE_SERVER_VERSION}`];
  if (HAS_MICROMAMBA) installFromCondaForge(nodeHome, `nodejs=${NODE_VERSION}`);
  else packages.push(`${NODE_PACKAGE}@${NODE_VERSION}`);
  npm(root, ['install', '--save-exact', '--ignore-scripts', ...packages]);

  const editorNode = {
    PATH: `${path.dirname(EDITOR_NODE)}${path.delimiter}${process.env.PATH}`,
    npm_config_nodedir: nodeHome,
    // conda-forge keeps libuv's headers beside Node's, and not among them.
    CPATH: path.join(nodeHome, 'include'),
  };
  const vscode = path.join(codeServerHome, 'lib', 'vscode');
  npm(vscode, ['install', '--omit=dev', '--ignore-scripts'], editorNode);
  npm(path.join(vscode, 'extensions'), ['install', '--omit=dev', '--ignore-scripts'], editorNode);
  npm(vscode, ['rebuild', '@vscode/spdlog', '@vscode/native-watchdog'], editorNode);
  fs.writeFileSync(installedMarker, '');
}

/** @param {string} cwd @param {string[]} args */
function npm(cwd, args, env = {}) {
  execFileSync('npm', [...args, '--prefix', cwd, '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd,
    env: { ...process.env, ...env },
    stdio: 'inherit',
  });
}

if (process.argv[1] && import.meta.url === pathToFileURL(process.argv[1]).href) installEditor();
