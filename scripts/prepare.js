// npm runs this before it packs a clone or installs from git, with or without having installed the packages.
import { existsSync, mkdirSync, readFileSync, realpathSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { installPackages } from './setup.js';

const readJson = (/** @type {string} */ file) => JSON.parse(readFileSync(file, 'utf8'));
const { name, devDependencies } = readJson('package.json');

/**
 * To install from git, npm runs `npm install` in a temporary clone. That inherits --global, and so links the clone
 * where the package is about to be unpacked, which leaves a link to nothing.
 */
function unlinkTemporaryClone() {
  const prefix = process.env.npm_config_global_prefix;
  if (!prefix || !path.basename(process.cwd()).startsWith('git-clone')) return;
  const installed = path.join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  if (!existsSync(installed) || realpathSync(installed) !== process.cwd()) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

const hasPackages = Object.entries(devDependencies).every(([dependency, version]) => {
  const manifest = `node_modules/${dependency}/package.json`;
  return existsSync(manifest) && readJson(manifest).version === version;
});
if (!hasPackages) installPackages();
await import('./build.js');
unlinkTemporaryClone();
