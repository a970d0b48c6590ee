// Builds heapline.vsix. With --no-build it packs dist/ as it stands.
import { fileURLToPath } from 'node:url';
import { installPackages } from './setup.js';

const cwd = fileURLToPath(new URL('..', import.meta.url));
installPackages();
const { createVSIX } = await import('@vscode/vsce');
if (!process.argv.includes('--no-build')) await import('./build.js');

await createVSIX({
  cwd,
  packagePath: `${cwd}heapline.vsix`,
  // Everything is bundled into dist/.
  dependencies: false,
  allowMissingRepository: true,
  allowUnusedFilesPattern: true,
  rewriteRelativeLinks: false,
});
