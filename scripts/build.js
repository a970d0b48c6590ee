// Bundles the CLI, the extension and the webview scripts into dist/.
import { build } from 'esbuild';
import { chmodSync, copyFileSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

/** @type {import('esbuild').BuildOptions} */
const bundled = { bundle: true, minify: !process.env.HEAPLINE_DEBUG_BUILD, logLevel: 'warning' };

/** Each `<folder>/<name>/<file>` that exists, by name. @param {string} folder @param {string} file */
function entriesIn(folder, file) {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return Object.fromEntries(
    names.map((name) => [name, `${folder}/${name}/${file}`]).filter(([, entry = '']) => existsSync(entry)),
  );
}

await Promise.all([
  build({
    ...bundled,
    entryPoints: { heapline: 'server/cli/main.ts' },
    outdir: 'dist',
    platform: 'node',
    target: 'node20',
    // Only attaching loads it, which `run` never does.
    external: ['chrome-remote-interface'],
    define: { 'import.meta.url': '__url' },
    banner: { js: "'use strict';const __url=require('node:url').pathToFileURL(__filename);" },
  }),
  // Split into chunks, so that a command loads only what it imports.
  build({
    ...bundled,
    entryPoints: ['server/cli/all-commands.ts'],
    outdir: 'dist',
    outExtension: { '.js': '.mjs' },
    platform: 'node',
    target: 'node20',
    format: 'esm',
    splitting: true,
    chunkNames: 'chunk-[hash]',
    banner: { js: "import{createRequire as __r}from'node:module';const require=__r(import.meta.url);" },
  }),
  build({
    ...bundled,
    entryPoints: ['extension/main.ts'],
    outfile: 'dist/extension.cjs',
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
  }),
  build({ ...bundled, entryPoints: entriesIn('media', 'main.ts'), outdir: 'dist/webviews', target: 'chrome120' }),
  build({ ...bundled, entryPoints: ['iconv-lite'], outfile: 'dist/iconv.cjs', platform: 'node', target: 'node20' }),
  // Code that runs inside a profiled Node.js process.
  build({
    ...bundled,
    entryPoints: entriesIn('server/record/runtimes', 'preload.ts'),
    outdir: 'dist/preload',
    outExtension: { '.js': '.cjs' },
    platform: 'node',
    target: 'node18',
    // A name that is no file keeps it out of the program's coverage reports.
    footer: { js: '//# sourceURL=heapline:agent' },
  }),
]);

copyFileSync('node_modules/@ruby/prism/src/prism.wasm', 'dist/prism.wasm');
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/heapline.js', 0o755);
