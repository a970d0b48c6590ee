import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, copyFileSync, cpSync, existsSync, linkSync, mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { run } from '../support/cli';
import { scratch } from '../support/scratch';

const NOBODY = 65534;
const NOT_CLONED = ['.git', 'node_modules', 'dist', 'tmp'];

export const isRoot = process.getuid?.() === 0;

const npmSetting = (name: string) => execFileSync('npm', ['config', 'get', name], { encoding: 'utf8' }).trim();

/** npm only ever adds files here, so links will do, in folders that the user owns. */
function lendContent(from: string, to: string): void {
  mkdirSync(to);
  chownSync(to, NOBODY, NOBODY);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [from, to].map((folder) => path.join(folder, entry.name));
    if (entry.isDirectory()) lendContent(source, target);
    else {
      try {
        linkSync(source, target);
      } catch {
        copyFileSync(source, target);
      }
    }
  }
}

/**
 * Someone who is not root, with an empty home but for a repository of this project, `origin`. Their npm starts with
 * what ours has cached, so that it seldom needs the network.
 */
export function freshUser() {
  const home = scratch();
  const origin = path.join(home, 'origin');
  cpSync('.', origin, { recursive: true, filter: (file) => !NOT_CLONED.includes(file) });
  const git = (...args: string[]) => execFileSync('git', args, { cwd: origin, stdio: 'ignore' });
  git('init');
  git('add', '.');
  git('-c', 'user.name=test', '-c', 'user.email=', '-c', 'commit.gpgsign=false', 'commit', '-m', 'All');
  mkdirSync(path.join(home, 'tmp'));

  const cache = npmSetting('cache');
  if (isRoot) {
    const [ours, theirs] = [path.join(cache, '_cacache'), path.join(home, '.npm/_cacache')];
    const hasCache = existsSync(`${ours}/index-v5`);
    if (hasCache) cpSync(`${ours}/index-v5`, `${theirs}/index-v5`, { recursive: true });
    chmodSync(home, 0o755);
    execFileSync('chown', ['-R', `${NOBODY}:${NOBODY}`, home]);
    if (hasCache) lendContent(`${ours}/content-v2`, `${theirs}/content-v2`);
  }

  const unset = Object.keys(process.env).filter((name) => /^(npm_|HEAPLINE_|GEM_|XDG_)/.test(name));
  const env = {
    ...Object.fromEntries(unset.map((name) => [name, undefined])),
    HOME: home,
    TMPDIR: path.join(home, 'tmp'),
    NODE_EXTRA_CA_CERTS: process.env.HEAPLINE_TEST_CA_CERTS,
    npm_config_registry: npmSetting('registry'),
    npm_config_cache: isRoot ? undefined : cache,
    npm_config_prefer_offline: 'true',
    npm_config_update_notifier: 'false',
    npm_config_audit: 'false',
  };
  /** Runs a shell script at home, with `prefix` as npm's global folder. */
  const shell = (script: string, prefix: string) =>
    run('sh', ['-ec', script], {
      cwd: home,
      env: { ...env, npm_config_prefix: prefix, PATH: `${prefix}/bin:${process.env.PATH}` },
      ...(isRoot && { uid: NOBODY, gid: NOBODY }),
    });
  return { home, origin, shell };
}
