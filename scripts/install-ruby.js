// Gives the tests the newest Ruby, which Debian lacks, and the means to build gems for it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { HAS_MICROMAMBA, installFromCondaForge } from './conda-forge.js';
import { TEST_CACHE } from './test-cache.js';
import { findRubies, INSTALLED_RUBIES, isWanted, NEWEST_SERIES } from './test-rubies.js';

export function installNewestRuby() {
  const { onPath, others } = findRubies();
  const isThere = [onPath, ...others].some(({ version }) => version.startsWith(`${NEWEST_SERIES}.`));
  if (isThere || !isWanted(NEWEST_SERIES) || !HAS_MICROMAMBA) return;
  const home = path.join(INSTALLED_RUBIES, NEWEST_SERIES);
  console.log(`Installing ${home} (once)`);
  rmSync(home, { recursive: true, force: true });
  installFromCondaForge(home, `ruby=${NEWEST_SERIES}`);
}

/** The system's programs, by their keys in RbConfig. */
const BUILD_TOOLS = { CC: 'cc', CXX: 'c++', CPP: 'cpp', AR: 'ar', RANLIB: 'ranlib', PKG_CONFIG: 'pkg-config' };

/**
 * A prebuilt Ruby names the tools of the machine that built it, such as `x86_64-conda-linux-gnu-cc`. Returns a folder
 * for the end of PATH, in which those names run the system's tools.
 * @param {string} ruby
 */
export function linkBuildTools(ruby) {
  const folder = path.join(TEST_CACHE, 'build-tools');
  mkdirSync(folder, { recursive: true });
  const script = 'ARGV.each { puts RbConfig::CONFIG[_1].to_s[/\\S*/] }';
  const names = execFileSync(ruby, ['-e', script, ...Object.keys(BUILD_TOOLS)], { encoding: 'utf8' }).split('\n');
  Object.values(BUILD_TOOLS).forEach((tool, index) => {
    const name = path.basename(names[index] ?? '');
    if (name && name !== tool)
      writeFileSync(path.join(folder, name), `#!/bin/sh\nexec ${tool} "$@"\n`, { mode: 0o755 });
  });
  return folder;
}
