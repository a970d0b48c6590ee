// Programs that Debian lacks come from conda-forge, on a machine that has micromamba.
import { execFileSync, spawnSync } from 'node:child_process';

export const HAS_MICROMAMBA = spawnSync('micromamba', ['--version']).status === 0;

/** Puts the program in `prefix`/bin. The folder cannot be moved afterwards. @param {string} prefix @param {string} spec */
export function installFromCondaForge(prefix, spec) {
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  execFileSync('micromamba', ['create', '--quiet', '--yes', '--prefix', prefix, ...channel, spec], {
    stdio: 'inherit',
  });
}
