// `npm start`: profiles the example shop, prints its hotspots, and opens them in VS Code where there is one.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { installPackages, installSystemPackages, isOnPath, step } from './setup.js';

const EXAMPLE = 'examples/shop';
const PROFILE = `${EXAMPLE}/shop.heapline`;
const heapline = (/** @type {string[]} */ ...args) => step(process.execPath, ['dist/heapline.js', ...args]);

installSystemPackages(['run']);
installPackages();
step(process.execPath, ['scripts/build.js']);
console.log(`Profiling ${EXAMPLE}/main.rb. The first run builds the tracker.`);
// Its summary is held back, since `annotate` has the same totals.
const record = ['dist/heapline.js', 'run', '-o', PROFILE, '--root', EXAMPLE, '--', 'ruby', `${EXAMPLE}/main.rb`];
const { status, stderr } = spawnSync(process.execPath, record, { stdio: ['inherit', 'inherit', 'pipe'] });
if (status !== 0) {
  process.stderr.write(stderr);
  process.exit(status ?? 1);
}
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
