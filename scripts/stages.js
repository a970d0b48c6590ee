// The stages of `npm test`. Each expects the packages, the default Ruby's gems and dist/, and installs what else it needs.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { EDITOR_NODE } from './install-editor.js';
import { installOtherPlatforms } from './other-platforms.js';
import { installNewestRubyWithGems, installSystemPackages, step, TEST_BUNDLE } from './setup.js';

/** @param {string} name @param {string[]} [args] @param {Record<string, string>} [env] */
const tool = (name, args = [], env) => step(process.execPath, [`node_modules/.bin/${name}`, ...args], env);
const gem = (/** @type {string[]} */ ...args) => step('bundle', ['exec', ...args], TEST_BUNDLE);

function checkTypesAndGeneratedFiles() {
  tool('tsc');
  tool('tsx', ['scripts/generate.ts', '--check']);
}

function installForCore() {
  installNewestRubyWithGems();
  installSystemPackages(['platforms']);
  installOtherPlatforms();
}

/** The core tests of some projects of vitest.config.js, or of all. @param {string[]} projects */
export function runCore(...projects) {
  installForCore();
  tool('vitest', ['run', ...projects.flatMap((name) => ['--project', name])]);
}

/** @type {Record<string, () => void>} */
export const STAGES = {
  quick() {
    checkTypesAndGeneratedFiles();
    const oneTracker = { HEAPLINE_TEST_RUBIES: 'none', HEAPLINE_TEST_TRACKERS: 'one' };
    tool('vitest', ['run', '--config', 'vitest.quick.config.js'], oneTracker);
  },
  lint() {
    checkTypesAndGeneratedFiles();
    tool('eslint', ['--max-warnings', '0']);
    tool('depcruise', ['server', 'extension', 'media']);
    step(process.execPath, ['scripts/check-includes.js']);
    tool('prettier', ['--check', '--log-level', 'warn', '.']);
    gem('rubocop', '--format', 'simple');
    gem('steep', 'check', '--jobs', '1', '--steepfile', 'native/Steepfile');
  },
  core: () => runCore(),
  editor() {
    step(process.execPath, ['scripts/install-editor.js']);
    tool('vitest', ['run', '--config', 'test/extension/editor/vitest.config.js']);
  },
  // The editor's Node.js is a newer one. It runs vitest here, and so the CLI and the programs that the tests start.
  node() {
    if (!existsSync(EDITOR_NODE)) return console.log('SKIPPED: no newer Node.js. `npm test -- editor` installs one.');
    const tests = ['test/server/record/node/', 'test/server/cli/smoke.test.ts'];
    const PATH = [path.dirname(EDITOR_NODE), process.env.PATH].join(path.delimiter);
    step(EDITOR_NODE, ['node_modules/.bin/vitest', 'run', '--project', 'all', ...tests], { PATH });
  },
};
