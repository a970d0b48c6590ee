import { chownSync, cpSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import manifest from '../../../package.json';
import { run } from '../../support/cli';
import { scratch } from '../../support/scratch';
import { NATIVE } from './programs';

const NOBODY = 65534;
const PROGRAM = `
  %w[heapline heapline/rack heapline/graphql].each { require _1 }
  print Heapline::VERSION, " ", Heapline.report { Object.new }.total_allocated, " ", Process.uid.zero?`;

/** A checkout in the home of an ordinary user, with a space in its path. Gives a way to run commands as that user. */
async function userWithCheckout(files: Record<string, string> = {}) {
  const top = scratch(Object.fromEntries(Object.entries(files).map(([name, text]) => [`my home/${name}`, text])));
  const home = path.join(top, 'my home');
  mkdirSync(home, { recursive: true });
  cpSync(NATIVE, path.join(home, 'heapline/native'), { recursive: true });
  const isRoot = process.getuid?.() === 0;
  if (isRoot) {
    for (const name of ['', ...readdirSync(top, { recursive: true, encoding: 'utf8' })])
      chownSync(path.join(top, name), NOBODY, NOBODY);
  }
  const gems = path.join(home, 'gems');
  const env = { HOME: home, GEM_HOME: gems, GEM_PATH: undefined, XDG_CACHE_HOME: undefined, MAKEFLAGS: '-j2' };
  const as = async (folder: string, command: string, ...args: string[]) => {
    // The optimiser is most of a compile, and the other tests run an optimised build.
    const options = { cwd: path.join(home, folder), env: { ...env, HEAPLINE_CFLAGS: '-O0 -g0' } };
    const { status, stdout, stderr } = await run(command, args, {
      ...options,
      ...(isRoot && { uid: NOBODY, gid: NOBODY }),
    });
    expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout;
  };
  return { home, as };
}

it('builds and installs as a gem, with its signatures and licence', async () => {
  const { home, as } = await userWithCheckout();
  await as('heapline/native', 'gem', 'build', 'heapline.gemspec', '-o', '../../heapline.gem');
  await as('', 'gem', 'install', '--local', '--no-document', 'heapline.gem');
  expect(await as('', 'ruby', '-e', PROGRAM)).toBe(`${manifest.version} 1 false`);

  const installed = path.join(home, 'gems/gems', `heapline-${manifest.version}`);
  expect(readdirSync(path.join(installed, 'sig'))).toContain('heapline.rbs');
  expect(readFileSync(path.join(installed, 'LICENSE'), 'utf8')).toBe(
    readFileSync(path.join(NATIVE, '../LICENSE'), 'utf8'),
  );
});

it("installs from a Gemfile's git:", async () => {
  const { as } = await userWithCheckout({
    'app/Gemfile': 'gem "heapline", git: File.expand_path("../heapline", __dir__)',
  });
  await as('heapline', 'git', 'init', '-q');
  await as('heapline', 'git', 'add', '.');
  await as('heapline', 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'Add');
  await as('app', 'bundle', 'install');
  expect(await as('app', 'bundle', 'exec', 'ruby', '-e', PROGRAM)).toBe(`${manifest.version} 1 false`);
});

it('says what to do when the C extension was never compiled', async () => {
  const { stderr } = await run('ruby', ['--disable-gems', '-I', path.join(NATIVE, 'lib'), '-e', 'require "heapline"']);
  expect(stderr).toContain("Install the gem with `gem install` or a Gemfile's `git:`");
});
