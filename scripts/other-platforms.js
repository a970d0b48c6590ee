// What the tests need to try the tracker on arm64 and to build it for macOS, from Debian and conda-forge.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { HAS_MICROMAMBA, installFromCondaForge } from './conda-forge.js';
import { TEST_CACHE } from './test-cache.js';

const ZIG_VERSION = '0.13.0';

export const CAN_CROSS_BUILD = process.platform === 'linux' && process.arch === 'x64' && existsSync('/usr/bin/apt-get');

/** Debian's Ruby for arm64 with all that it needs, unpacked. */
export const ARM64_ROOT = path.join(TEST_CACHE, 'arm64-ruby');

/** Zig is a C compiler that ships with the headers of macOS's C library. */
export const ZIG_HOME = path.join(TEST_CACHE, `zig-${ZIG_VERSION}`);
export const ZIG = path.join(ZIG_HOME, 'bin', 'zig');
const ZIG_MARKER = path.join(ZIG_HOME, 'installed');

/** `folder` appears whole or not at all. @param {string} folder @param {(part: string) => void} fill */
function installOnce(folder, fill) {
  if (existsSync(folder)) return;
  console.log(`Installing ${folder} (once)`);
  const part = `${folder}.part`;
  rmSync(part, { recursive: true, force: true });
  mkdirSync(part, { recursive: true });
  fill(part);
  renameSync(part, folder);
}

/** With lists of its own, so that the system's packages stay as they are. @param {string} root */
function unpackArm64Ruby(root) {
  const apt = path.join(root, 'apt');
  for (const name of ['lists', 'archives']) mkdirSync(path.join(apt, name, 'partial'), { recursive: true });
  writeFileSync(path.join(apt, 'status'), '');
  const options = [
    'APT::Architecture=arm64',
    'APT::Architectures=arm64',
    'APT::Sandbox::User=root',
    'Acquire::Retries=3',
    'Debug::NoLocking=1',
    `Dir::Cache=${apt}`,
    `Dir::State=${apt}`,
    `Dir::State::lists=${apt}/lists`,
    `Dir::State::status=${apt}/status`,
  ].flatMap((option) => ['-o', option]);
  for (const task of [['update'], ['install', '--download-only', '--no-install-recommends', 'ruby', 'ruby-dev']])
    execFileSync('apt-get', [...options, '-qq', '-y', ...task], { stdio: 'inherit' });
  for (const name of readdirSync(path.join(apt, 'archives')).filter((file) => file.endsWith('.deb')))
    execFileSync('dpkg', ['-x', path.join(apt, 'archives', name), root]);
  rmSync(apt, { recursive: true });
}

function installZig() {
  if (!HAS_MICROMAMBA || existsSync(ZIG_MARKER)) return;
  console.log(`Installing ${ZIG_HOME} (once)`);
  rmSync(ZIG_HOME, { recursive: true, force: true });
  installFromCondaForge(ZIG_HOME, `zig=${ZIG_VERSION}`);
  writeFileSync(ZIG_MARKER, '');
}

export function installOtherPlatforms() {
  if (!CAN_CROSS_BUILD) return;
  installOnce(ARM64_ROOT, unpackArm64Ruby);
  installZig();
}
