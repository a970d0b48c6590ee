// `npm test`: installs what is missing, then runs every check. `npm test -- lint core editor node` picks some.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { EDITOR_NODE } from './install-editor.js';
import { installNewestRuby } from './install-ruby.js';
import { installOtherPlatforms } from './other-platforms.js';
import { installGems, installPackages, installSystemPackages, step, TEST_BUNDLE } from './setup.js';
import { coverageLines } from './test-rubies.js';

const node = (/** @type {string[]} */ ...args) => step(process.execPath, args);
const tool = (/** @type {string} */ name, /** @type {string[]} */ ...args) =>
  node(`node_modules/.bin/${name}`, ...args);
const gem = (/** @type {string[]} */ ...args) => step('bundle', ['exec', ...args], TEST_BUNDLE);

/** @type {Record<string, () => void>} */
const STAGES = {
  lint() {
    tool('tsc');
    tool('tsx', 'scripts/generate.ts', '--check');
    tool('eslint', '--max-warnings', '0');
    tool('depcruise', 'server', 'extension', 'media');
    node('scripts/check-includes.js');
    tool('prettier', '--check', '--log-level', 'warn', '.');
    gem('rubocop', '--format', 'simple');
    gem('steep', 'check', '--jobs', '1', '--steepfile', 'native/Steepfile');
  },
  core() {
    installSystemPackages(['platforms']);
    installOtherPlatforms();
    tool('vitest', 'run');
  },
  editor() {
    node('scripts/install-editor.js');
    tool('vitest', 'run', '--config', 'test/extension/editor/vitest.config.js');
  },
  // The editor's Node.js is a newer one. It runs vitest here, and so the CLI and the programs that the tests start.
  node() {
    if (!existsSync(EDITOR_NODE)) return console.log('SKIPPED: no newer Node.js. `npm test -- editor` installs one.');
    const tests = ['test/server/record/node/', 'test/server/cli/smoke.test.ts'];
    const PATH = [path.dirname(EDITOR_NODE), process.env.PATH].join(path.delimiter);
    step(EDITOR_NODE, ['node_modules/.bin/vitest', 'run', '--project', 'all', ...tests], { PATH });
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(STAGES);
if (!chosen.every((name) => name in STAGES)) {
  console.error(`Choose from: ${Object.keys(STAGES).join(', ')}.`);
  process.exit(2);
}

installSystemPackages(['run', 'test']);
installPackages();
installNewestRuby();
installGems();
node('scripts/build.js');
for (const name of chosen) {
  console.log(`\n== ${name}`);
  STAGES[name]?.();
}
if (chosen.includes('core')) console.log(`\n${coverageLines().join('\n')}`);
