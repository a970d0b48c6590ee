// Installs what a fresh machine lacks. It runs before `npm ci`, so it imports only what Node.js ships.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { installNewestRuby, linkBuildTools } from './install-ruby.js';
import { CAN_CROSS_BUILD } from './other-platforms.js';
import { TEST_CACHE, TEST_GEM_HOME, TEST_GEM_PATH } from './test-cache.js';
import { newestRuby } from './test-rubies.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @param {string} command @param {string[]} args @param {Record<string, string>} [env] */
function succeeds(command, args, env) {
  return spawnSync(command, args, { stdio: 'ignore', env: { ...process.env, ...env } }).status === 0;
}

/** @param {string} command */
export function isOnPath(command) {
  return (process.env.PATH ?? '').split(path.delimiter).some((dir) => existsSync(path.join(dir, command)));
}

/**
 * Runs a command in view, and exits if it fails.
 * @param {string} command @param {string[]} args @param {Record<string, string>} [env]
 * @param {import('node:child_process').StdioOptions} [stdio]
 */
export function step(command, args, env, stdio = 'inherit') {
  const { status, error } = spawnSync(command, args, { stdio, env: { ...process.env, ...env } });
  if (status === 0) return;
  console.error(`\n${[command, ...args].join(' ')} failed${error ? `: ${error.message}` : '.'}`);
  process.exit(status ?? 1);
}

/** @param {string} header */
const hasHeader = (header) =>
  spawnSync('cc', ['-E', '-'], { input: `#include <${header}>`, stdio: ['pipe', 'ignore', 'ignore'] }).status === 0;

/** @param {string} library */
const hasLibrary = (library) =>
  process.platform !== 'linux' ||
  spawnSync('cc', [`-print-file-name=${library}`], { encoding: 'utf8' }).stdout?.[0] === '/';

/** Debian's packages for each purpose, each with a way to tell that it, or something as good, is there. */
const SYSTEM_PACKAGES = {
  run: {
    ruby: () => isOnPath('ruby'),
    'ruby-dev': () => succeeds('ruby', ['-e', 'exit File.exist?(File.join(RbConfig::CONFIG["rubyhdrdir"], "ruby.h"))']),
    'build-essential': () => ['cc', 'c++', 'make'].every(isOnPath),
  },
  test: {
    chromium: () => isOnPath('chromium'),
    'fonts-dejavu-core': () => process.platform !== 'linux' || existsSync('/usr/share/fonts'),
    git: () => isOnPath('git'),
    'golang-go': () => isOnPath('go'),
    'libffi-dev': () => hasHeader('ffi.h'),
    libjemalloc2: () => hasLibrary('libjemalloc.so.2'),
    'libsqlite3-dev': () => hasHeader('sqlite3.h'),
    'libxslt1-dev': () => succeeds('pkg-config', ['libxslt', 'libxml-2.0']),
    'libyaml-dev': () => hasHeader('yaml.h'),
    lsof: () => isOnPath('lsof'),
    'pkg-config': () => isOnPath('pkg-config'),
    python3: () => isOnPath('python3'),
    'ruby-bundler': () => isOnPath('bundle'),
    valgrind: () => process.platform !== 'linux' || isOnPath('valgrind'),
    'zlib1g-dev': () => hasHeader('zlib.h'),
    zsh: () => isOnPath('zsh'),
  },
  platforms: {
    'gcc-aarch64-linux-gnu': () => !CAN_CROSS_BUILD || isOnPath('aarch64-linux-gnu-gcc'),
    'libc6-dev-arm64-cross': () => !CAN_CROSS_BUILD || existsSync('/usr/aarch64-linux-gnu/include/stdio.h'),
    'musl-tools': () => !CAN_CROSS_BUILD || isOnPath('musl-gcc'),
    procps: () => isOnPath('ps'),
    'qemu-user-static': () => !CAN_CROSS_BUILD || isOnPath('qemu-aarch64-static'),
  },
  bench: {
    heaptrack: () => process.platform !== 'linux' || isOnPath('heaptrack'),
    'liburcu-dev': () => process.platform !== 'linux' || hasHeader('urcu.h'),
    time: () => isOnPath('time'),
  },
};

/** @param {(keyof typeof SYSTEM_PACKAGES)[]} purposes */
export function installSystemPackages(purposes) {
  const checks = purposes.flatMap((purpose) => Object.entries(SYSTEM_PACKAGES[purpose]));
  const missing = checks.filter(([, isPresent]) => !isPresent()).map(([name]) => name);
  if (missing.length === 0) return;
  if (process.getuid?.() !== 0 || !isOnPath('apt-get')) {
    console.error(`Install these packages, or your system's equivalents, and run this again:\n`);
    console.error(`  sudo apt-get install ${missing.join(' ')}\n`);
    process.exit(1);
  }
  step('apt-get', ['update', '-qq']);
  step('apt-get', ['install', '-qq', '-y', '--no-install-recommends', ...missing], {
    DEBIAN_FRONTEND: 'noninteractive',
  });
}

export function installPackages() {
  const stamp = 'node_modules/.heapline-lock-hash';
  const hash = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return;
  // An npm that runs this hands its own options down, such as --global, and its stdout may be a tarball's name.
  const here = ['--global=false', '--location=project', '--dry-run=false', '--prefix=.'];
  step('npm', ['ci', ...here, '--ignore-scripts', '--no-audit', '--no-fund', '--include=dev'], {}, [0, 2, 2]);
  writeFileSync(stamp, hash);
}

/**
 * The environment in which Bundler sees test/gems/Gemfile. Its lock file is per Ruby, so it stays in the cache.
 * @param {{ GEM_HOME: string, GEM_PATH: string }} gems
 */
function bundleIn(gems) {
  return {
    ...gems,
    BUNDLE_GEMFILE: path.join(TEST_CACHE, path.basename(gems.GEM_HOME).replace('gem-home', 'bundle'), 'Gemfile'),
    BUNDLE_SILENCE_ROOT_WARNING: '1',
    // Their own copies of these libraries take minutes to compile.
    BUNDLE_BUILD__NOKOGIRI: '--enable-system-libraries',
    BUNDLE_BUILD__SQLITE3: '--enable-system-libraries',
  };
}

export const TEST_BUNDLE = bundleIn({ GEM_HOME: TEST_GEM_HOME, GEM_PATH: TEST_GEM_PATH });

/** By default, for the Ruby on PATH. @param {{ BUNDLE_GEMFILE: string } & Record<string, string>} [bundle] */
export function installGems(bundle = TEST_BUNDLE) {
  mkdirSync(path.dirname(bundle.BUNDLE_GEMFILE), { recursive: true });
  writeFileSync(bundle.BUNDLE_GEMFILE, readFileSync('test/gems/Gemfile'));
  if (!succeeds('bundle', ['check'], bundle)) step('bundle', ['install', '--jobs', '2', '--retry', '3'], bundle);
}

export function installNewestRubyWithGems() {
  installNewestRuby();
  const newest = newestRuby();
  if (!newest) return;
  const PATH = [newest.env.PATH, linkBuildTools(newest.executable)].join(path.delimiter);
  installGems({ ...bundleIn(newest.env), PATH, BUNDLE_WITHOUT: 'lint' });
}
