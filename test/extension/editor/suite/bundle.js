import { build } from 'esbuild';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const EXTENSION_DIR = path.resolve(fileURLToPath(new URL('../../../..', import.meta.url)));

/** Bundles the suite for an extension host, and returns its path. Inside the extension, it shares its `vscode`. */
export async function bundleSuite() {
  const outfile = path.join(EXTENSION_DIR, 'tmp', 'suite.cjs');
  const entryPoints = [fileURLToPath(new URL('index.ts', import.meta.url))];
  await build({ entryPoints, outfile, bundle: true, platform: 'node', external: ['vscode'], logLevel: 'warning' });
  return outfile;
}
