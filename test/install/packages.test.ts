import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { run } from '../support/cli';
import { scratch } from '../support/scratch';

const NOBODY = 65534;

it('runs the main job from the npm tarball: not as root, with an empty home, from a read-only path with a space', async ({
  skip,
}) => {
  const isRoot = process.getuid?.() === 0;
  skip(isRoot && realpathSync(process.execPath).startsWith('/root/'), 'SKIPPED: no other user can run this Node.js');
  const dir = scratch();
  const [source, prefix, home] = ['source', 'my tools', 'home'].map((name) => path.join(dir, name));

  // Packed from a copy without scripts, since `prepare` would rebuild dist/ under the other tests.
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const name of manifest.files) cpSync(name, path.join(source, name), { recursive: true });
  writeFileSync(path.join(source, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const npm = (...args: string[]) =>
    execFileSync('npm', [...args, '--silent', '--offline'], { cwd: source, encoding: 'utf8' });
  npm('install', '--global', '--prefix', prefix, `./${npm('pack').trim()}`);
  execFileSync('chmod', ['-R', 'a+rX,a-w', prefix]);
  onTestFinished(() => void execFileSync('chmod', ['-R', 'u+w', prefix]));

  cpSync('examples/shop', path.join(home, 'shop'), { recursive: true });
  mkdirSync(path.join(home, 'tmp'));
  chmodSync(dir, 0o755);
  if (isRoot) execFileSync('chown', ['-R', `${NOBODY}`, home]);
  const heapline = (...args: string[]) =>
    run(path.join(prefix, 'bin/heapline'), args, {
      cwd: path.join(home, 'shop'),
      env: {
        HOME: home,
        TMPDIR: path.join(home, 'tmp'),
        XDG_CACHE_HOME: undefined,
        HEAPLINE_CACHE_DIR: undefined,
        GEM_PATH: undefined,
      },
      ...(isRoot && { uid: NOBODY, gid: NOBODY }),
    });

  const profiled = await heapline('run', '--malloc', '--', 'ruby', 'main.rb');
  expect(profiled, profiled.stderr).toMatchObject({ status: 0, stdout: expect.stringContaining('Rendered 200 pages') });
  const report = JSON.parse((await heapline('report', 'profile.heapline', '--format', 'json')).stdout);
  expect(report.complete).toBe(true);
  expect(report.rows[0]).toMatchObject({ file: 'app/storefront.rb', line: 10, mallocBytes: expect.any(Number) });
  // Advice needs the Prism parser, which is a file beside the bundle.
  expect((await heapline('advise', 'profile.heapline')).stdout).toContain('app/storefront.rb:10');
});
