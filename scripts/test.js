// `npm test`: installs what is missing, then runs every check. `npm test -- lint core editor` picks some.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { installGems, installPackages, installSystemPackages, step, TEST_BUNDLE } from './setup.js';

const node = (/** @type {string[]} */ ...args) => step(process.execPath, args);
const tool = (/** @type {string} */ name, /** @type {string[]} */ ...args) =>
  node(`node_modules/.bin/${name}`, ...args);
const gem = (/** @type {string[]} */ ...args) => step('bundle', ['exec', ...args], TEST_BUNDLE);

/**
 * These tests drive real processes and a real workbench. A file that fails is run once more, whole, and named, so
 * that a lost race is seen and can be told from a fault.
 * @param {string} config
 */
function vitest(config) {
  const [command, results] = [['node_modules/.bin/vitest', 'run', '--config', config], 'tmp/test-results.json'];
  rmSync(results, { force: true });
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile=${results}`];
  if (spawnSync(process.execPath, [...command, ...reporters], { stdio: 'inherit' }).status === 0) return;

  /** @type {{ name: string, status: string }[]} */
  const files = existsSync(results) ? JSON.parse(readFileSync(results, 'utf8')).testResults : [];
  const failed = files.filter(({ status }) => status === 'failed').map(({ name }) => name);
  if (failed.length === 0) process.exit(1);
  node(...command, ...failed);
  console.warn(`UNSTEADY: these failed once and then passed:\n${failed.join('\n')}`);
}

/** @type {Record<string, () => void>} */
const STAGES = {
  lint() {
    tool('tsc');
    tool('eslint', '--max-warnings', '0');
    tool('prettier', '--check', '--log-level', 'warn', '.');
    gem('rubocop', '--format', 'simple');
    gem('steep', 'check', '--jobs', '1', '--steepfile', 'native/Steepfile');
  },
  core() {
    vitest('vitest.config.js');
  },
  editor() {
    node('scripts/install-editor.js');
    vitest('test/editor/vitest.config.js');
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(STAGES);
if (!chosen.every((name) => name in STAGES)) {
  console.error(`Choose from: ${Object.keys(STAGES).join(', ')}.`);
  process.exit(2);
}

installSystemPackages(['run', 'test']);
installPackages();
installGems();
node('scripts/build.js');
for (const name of chosen) {
  console.log(`\n== ${name}`);
  STAGES[name]?.();
}
