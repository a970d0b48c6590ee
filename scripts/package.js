// Builds heapline.vsix. With --no-build it packs dist/ as it stands.
import { createVSIX } from '@vscode/vsce';
import { fileURLToPath } from 'node:url';

const cwd = fileURLToPath(new URL('..', import.meta.url));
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
