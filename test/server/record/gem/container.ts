// A container without Docker: a root file system that has Ruby and a shell, entered through Linux's namespaces.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect } from 'vitest';
import { TEST_CACHE } from '../../../../scripts/test-cache.js';
import { NATIVE } from '../../../native/api/programs';
import { run } from '../../../support/cli';

export const IS_ROOT = process.getuid?.() === 0;
const UNSHARE = ['unshare', ...(IS_ROOT ? [] : ['--map-root-user']), '--mount', '--pid', '--fork', '--kill-child'];

export const HAS_NAMESPACES = spawnSync(UNSHARE[0], [...UNSHARE.slice(1), '--mount-proc', 'true']).status === 0;
if (!HAS_NAMESPACES)
  console.warn(`SKIPPED: recording in a container, since \`${UNSHARE.join(' ')}\` does not work here.`);

const HOST_ENV = { ...process.env, GEM_HOME: undefined, GEM_PATH: undefined };
const output = (command: string, ...args: string[]) =>
  execFileSync(command, args, { encoding: 'utf8', env: HOST_ENV }).trim();
const which = (name: string) => output('sh', '-c', 'command -v "$0"', name);

/** Made of this machine's files, once for each Ruby, with the libraries that the gem needs. */
function rootWithRuby(gemHome: string): string {
  const listing = `puts RbConfig.ruby, ($LOAD_PATH + Gem.default_path - [Gem.user_dir]).select { File.directory?(_1) }`;
  const [ruby, ...folders] = output('ruby', '-e', listing).split('\n');
  const key = createHash('sha256').update([output('ruby', '-v'), ruby, ...folders].join());
  const root = path.join(TEST_CACHE, `ruby-root-${key.digest('hex').slice(0, 12)}`);
  if (existsSync(root)) return root;

  mkdirSync(TEST_CACHE, { recursive: true });
  const part = mkdtempSync(`${root}-`);
  const copy = (from: string, to = from) => cpSync(from, path.join(part, to), { recursive: true, dereference: true });
  const programs = { ruby, bundle: which('bundle'), sh: which('sh'), env: which('env') };
  for (const [name, file] of Object.entries(programs)) copy(file, name === 'sh' ? '/bin/sh' : `/usr/bin/${name}`);
  copy(ruby);
  // Links stay links: some lead to files of packages that are not installed.
  for (const folder of folders.filter((inner) => !folders.some((outer) => inner.startsWith(`${outer}/`))))
    cpSync(realpathSync(folder), path.join(part, folder), { recursive: true, verbatimSymlinks: true });
  const extensions = output('find', part, gemHome, '-name', '*.so').split('\n');
  const needed = spawnSync('ldd', [ruby, programs.sh, programs.env, ...extensions], { encoding: 'utf8' }).stdout;
  for (const library of new Set(needed.match(/(?<=\s)\/\S+(?= \(0x)/g))) copy(library);
  for (const name of ['app', 'proc', 'dev', 'tmp']) mkdirSync(path.join(part, name), { recursive: true });
  chmodSync(part, 0o755);
  renameSync(part, root);
  return root;
}

/** It takes `compose run [--rm] [-e NAME=VALUE]... web COMMAND`, and mounts the current folder as /app. */
function dockerScript(root: string, gemHome: string, abi: string): string {
  return `#!/bin/sh
set -e
if [ "$1" = compose ]; then exec ${UNSHARE.join(' ')} "$0" entered "$@"; fi
shift 3
root='${root}'
mount --bind . "$root/app"
mount --rbind /dev "$root/dev"
mount -t proc proc "$root/proc"
mount -t tmpfs tmp "$root/tmp"
for gems in "$root/tmp/gem-home" "$root/tmp/my gems" "$root/tmp/bundle/ruby/${abi}"; do
  mkdir -p "$gems" && mount --bind '${gemHome}' "$gems"
done
left=$#
while [ "$1" != web ]; do
  if [ "$1" = -e ]; then set -- "$@" "$2"; shift; left=$((left - 1)); fi
  shift; left=$((left - 1))
done
shift
set -- "$@" '${which('unshare')}' --root "$root" --wd /app
while [ $((left -= 1)) -gt 0 ]; do set -- "$@" "$1"; shift; done
exec env -i PATH=/usr/bin:/bin HOME=/tmp GEM_HOME=/tmp/gem-home BUNDLE_SILENCE_ROOT_WARNING=1 \\
  $(cat service.env 2>/dev/null) "$@"
`;
}

export interface Container {
  /** A PATH with our `docker` first. */
  PATH: string;
  remove(): void;
}

/** Builds and installs the gem for the container. A project's `service.env` stands for its compose file's variables. */
export async function buildContainer(): Promise<Container> {
  const dir = mkdtempSync(path.join(os.tmpdir(), 'heapline-test-'));
  const gemHome = path.join(dir, 'gem-home');
  // The optimiser is most of a compile, and the other tests run an optimised build.
  const env = { ...HOST_ENV, GEM_HOME: gemHome, MAKEFLAGS: '-j2', HEAPLINE_CFLAGS: '-O0 -g0' };
  const gem = path.join(dir, 'heapline.gem');
  for (const args of [
    ['build', 'heapline.gemspec', '-o', gem],
    ['install', '--local', '--no-document', gem],
  ]) {
    const { status, stdout, stderr } = await run('gem', args, { cwd: NATIVE, env });
    expect(status, stdout + stderr).toBe(0);
  }
  // Not every Ruby comes with it.
  const about = 'spec = Gem::Specification.find_by_name("minitest"); puts spec.full_gem_path, spec.loaded_from';
  const [code, specification] = (await run('ruby', ['-e', about])).stdout.split('\n');
  cpSync(code, path.join(gemHome, 'gems', path.basename(code)), { recursive: true });
  cpSync(specification, path.join(gemHome, 'specifications', path.basename(specification)));
  const abi = output('ruby', '-e', 'print RbConfig::CONFIG["ruby_version"]');
  writeFileSync(path.join(dir, 'docker'), dockerScript(rootWithRuby(gemHome), gemHome, abi), { mode: 0o755 });
  return { PATH: `${dir}:${process.env.PATH}`, remove: () => rmSync(dir, { recursive: true, force: true }) };
}
