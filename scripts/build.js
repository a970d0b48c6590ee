// Bundles the CLI, the extension and the webview scripts into dist/.
import { build } from 'esbuild';
import { createHash } from 'node:crypto';
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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

/** For `buildDigest` in server/base/install-paths.ts. @param {string} part @param {string[]} files */
function writeDigest(part, files) {
  const hash = createHash('sha256');
  for (const file of files.sort()) hash.update(`\0${file}\0`).update(readFileSync(file));
  writeFileSync(`dist/${part}.digest`, hash.digest('hex').slice(0, 16));
}

/** @type {import('esbuild').BuildOptions} */
const commonJs = {
  ...bundled,
  outdir: 'dist',
  platform: 'node',
  target: 'node20',
  define: { 'import.meta.url': '__url' },
  banner: { js: "'use strict';const __url=require('node:url').pathToFileURL(__filename);" },
};

await Promise.all([
  build({ ...commonJs, entryPoints: { heapline: 'server/cli/main.ts' } }),
  build({
    ...commonJs,
    entryPoints: ['server/cli/run-command.ts'],
    // Only attaching loads it, which `run` never does.
    external: ['chrome-remote-interface'],
    // Code from V8's cache cannot use it.
    supported: { 'dynamic-import': false },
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

const native = readdirSync('native', { recursive: true, encoding: 'utf8' }).map((name) => `native/${name}`);
writeDigest(
  'native',
  native.filter((file) => /^native\/(boot\.rb|(ext|malloc)\/.*\.(c|h|rb))$/.test(file)),
);
writeDigest('run', ['dist/run-command.js']);
copyFileSync('node_modules/@ruby/prism/src/prism.wasm', 'dist/prism.wasm');
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/heapline.js', 0o755);
