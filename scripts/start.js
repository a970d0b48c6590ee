// `npm start`: profiles the example shop, prints its hotspots, and opens them in VS Code where there is one.
import { mkdirSync } from 'node:fs';
import { installPackages, installSystemPackages, isOnPath, step } from './setup.js';

const EXAMPLE = 'examples/shop';
const PROFILE = `${EXAMPLE}/shop.heapline`;
const heapline = (/** @type {string[]} */ ...args) => step(process.execPath, ['dist/heapline.js', ...args]);

installSystemPackages(['run']);
installPackages();
step(process.execPath, ['scripts/build.js']);
heapline('run', '-o', PROFILE, '--root', EXAMPLE, '--', 'ruby', `${EXAMPLE}/main.rb`);
console.log();
heapline('annotate', PROFILE);

if (isOnPath('code')) {
  step(process.execPath, ['scripts/package.js', '--no-build']);
  // An extensions folder of its own leaves the user's VS Code as it is.
  mkdirSync('tmp/vscode', { recursive: true });
  const own = ['--extensions-dir', 'tmp/vscode/extensions', '--user-data-dir', 'tmp/vscode/data'];
  step('code', [...own, '--install-extension', 'heapline.vsix', '--force']);
  step('code', [...own, EXAMPLE, PROFILE]);
} else {
  console.log('\nTo see this in VS Code, run `npm run package` and install heapline.vsix.');
}
