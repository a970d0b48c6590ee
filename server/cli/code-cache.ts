// Compiling `run` adds about a sixth to the cost of a short run (test/bench/start.bench.ts), so its bytecode is kept.
// Node.js can do that itself only from 22.
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Script } from 'node:vm';
import { buildDigest } from '../base/install-paths';
import { privateCacheFolder } from '../base/private-folder';
import { temporaryName } from '../base/temporary-name';

/** Nothing here is worth failing a run for. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** V8 does not check what it is given, so the file appears whole or not at all. */
function save(file: string, script: Script): void {
  const part = temporaryName(file);
  try {
    writeFileSync(part, script.createCachedData(), { mode: 0o600, flush: true });
    renameSync(part, file);
  } finally {
    rmSync(part, { force: true });
  }
}

/** Runs a CommonJS bundle that has no `import()`. */
export function runWithCodeCache(bundle: string): void {
  const name = `${buildDigest('run')}-${process.version}-${process.arch}`;
  const file = attempt(() => path.join(privateCacheFolder('bytecode'), name));
  const cachedData = file === undefined ? undefined : attempt(() => readFileSync(file));
  const source = `(function (require, __filename) {${readFileSync(bundle, 'utf8')}\n})`;
  const script = new Script(source, { filename: bundle, cachedData });
  // V8 compiles a function when it is first called, so the end of a good run has the most to keep.
  if (file && (!cachedData || script.cachedDataRejected))
    process.on('exit', (status) => status === 0 && attempt(() => save(file, script)));
  (script.runInThisContext() as (load: NodeJS.Require, filename: string) => void)(createRequire(bundle), bundle);
}
