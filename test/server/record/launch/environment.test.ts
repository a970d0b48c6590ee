import { chmodSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import type { RubySettings, TerminalLocale } from '../../../../server/protocol/launch';
import { findRubyEnvironment } from '../../../../server/record/runtimes/ruby/environment';
import { withTerminalLocale } from '../../../../server/record/runtimes/ruby/environment/locale';
import { DEFAULT_RUBY } from '../../../support/rubies';
import { scratch } from '../../../support/scratch';

const RUBY = DEFAULT_RUBY.executable;

/** A stand-in for a version manager: given these words, it runs the real Ruby with a mark and the folder's version. */
function manager(name: string, words: string[]): string {
  const checks = words.map((word) => `[ "$1" = "${word}" ] || { echo "bad word $1" >&2; exit 1; }; shift`);
  return ['#!/bin/sh', ...checks, `read v < .ruby-version; CHOSEN="${name} $v" exec ${RUBY} "$@"`].join('\n');
}

async function find(files: Record<string, string>, settings: (home: string) => RubySettings, env = {}) {
  const home = scratch({ 'app/.ruby-version': '3.4\n', ...files });
  for (const name of Object.keys(files)) chmodSync(path.join(home, name), 0o755);
  const log: string[] = [];
  const found = await findRubyEnvironment({
    cwd: path.join(home, 'app'),
    env: { HOME: home, PATH: process.env.PATH, SHELL: '/bin/sh', ...env },
    settings: settings(home),
    log: (message) => log.push(message),
  });
  return { ...found, home, log: log.join('\n') };
}

const using = (identifier: string) => () => ({ versionManager: { identifier } });

describe("the terminal's Ruby", () => {
  test("comes from the shell's start-up file and its prompt hooks, whatever they print", async () => {
    const bashrc = 'echo hello; export A="x=1\ny"; PROMPT_COMMAND=\'export CHOSEN=$(cat .ruby-version)\'; cd /';
    const { env } = await find({ '.bashrc': bashrc, '.bash_profile': '. ~/.bashrc' }, () => ({}), { SHELL: 'bash' });
    expect(env).toMatchObject({ A: 'x=1\ny', CHOSEN: '3.4' });
  });

  test('comes with every variable', async () => {
    const many = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`V${index}`, 'é']));
    expect((await find({}, () => ({}), many)).env).toMatchObject(many);
  });

  test("falls back on the editor's environment, less what is the editor's own", async () => {
    const editors = { ELECTRON_RUN_AS_NODE: '1', BUNDLE_GEMFILE: '/app/.ruby-lsp/Gemfile' };
    const { env, log } = await find({}, () => ({}), { SHELL: '/no/shell', KEPT: '1', ...editors });
    expect(Object.keys(env).sort()).toEqual(['HOME', 'KEPT', 'LANG', 'PATH', 'SHELL']);
    expect(log).toContain('The shell did not answer');
  });

  test('is that of an installed manager where the shell has none', async () => {
    const files = { '.rbenv/bin/rbenv': manager('rbenv', ['exec', 'ruby']) };
    const { env } = await find(files, () => ({}), { PATH: '/nowhere' });
    expect(env).toMatchObject({ CHOSEN: 'rbenv 3.4', PATH: `${path.dirname(RUBY)}:/nowhere` });
  });
});

describe('a Ruby on PATH that is too old', () => {
  const OLD = '#!/bin/sh\necho "ruby 2.6.10p210 (2022-04-12 revision 67958) [universal.arm64e-darwin24]"';
  const mise = { '.local/bin/mise': manager('mise', ['exec', '--', 'ruby']) };
  const onPath = (ruby: string) => {
    const bin = scratch({ ruby });
    chmodSync(path.join(bin, 'ruby'), 0o755);
    return { PATH: bin };
  };

  test('gives way to the first manager that has a newer one', async () => {
    const env = onPath(OLD);
    const rbenv = `#!/bin/sh\nprintf '\\000heapline\\000PATH=${env.PATH}\\000heapline\\000'`;
    const found = await find({ '.rbenv/bin/rbenv': rbenv, ...mise }, () => ({}), env);
    expect(found.env.CHOSEN).toBe('mise 3.4');
    expect(found.log.match(/is Ruby 2\.6, which is too old/g)).toHaveLength(2);
  });

  test('gives way to rubyExecutablePath, and stays where there is nothing else', async () => {
    const env = onPath(OLD);
    expect((await find({}, () => ({ rubyExecutablePath: RUBY }), env)).ruby).toBe(RUBY);
    expect(await find({}, () => ({}), env)).toMatchObject({ ruby: 'ruby', env });
  });

  test.each([
    ['.ruby-version', 'ruby-2.6.10'],
    ['.tool-versions', 'nodejs 22.1.0\nruby 2.6.10'],
    ['mise.toml', '[tools]\nruby = "2.6"'],
  ])('stays if %s asks for it', async (name, text) => {
    const { env } = await find({ [`app/${name}`]: text, ...mise }, () => ({}), onPath(OLD));
    expect(env.CHOSEN).toBeUndefined();
  });
});

test.each<[string | undefined, TerminalLocale, string | undefined]>([
  [undefined, { language: 'de' }, 'de_DE.UTF-8'],
  ['C', { language: 'pt-br' }, 'pt_BR.UTF-8'],
  [undefined, { language: 'ja' }, 'en_US.UTF-8'],
  [undefined, { language: '?' }, 'en_US.UTF-8'],
  ['fr_FR.utf8', {}, 'fr_FR.utf8'],
  ['ja_JP.eucJP', {}, 'ja_JP.eucJP'],
  ['fr_FR.UTF-8', { detect: 'on' }, 'en_US.UTF-8'],
  [undefined, { detect: 'off' }, undefined],
])('LANG=%s with %j becomes %s', async (LANG, locale, expected) => {
  const bin = scratch({ locale: '#!/bin/sh\nprintf "C\\nde_DE.utf8\\nen_US.UTF-8\\npt_BR.UTF-8\\n"' });
  chmodSync(path.join(bin, 'locale'), 0o755);
  vi.stubEnv('PATH', bin);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await withTerminalLocale({ LANG }, locale)).LANG).toBe(expected);
});

describe("Ruby LSP's version manager", () => {
  test.each([
    ['rbenv', '.rbenv/bin/rbenv', ['exec', 'ruby']],
    ['asdf', '.asdf/bin/asdf', ['exec', 'ruby']],
    ['mise', '.local/bin/mise', ['exec', '--', 'ruby']],
    ['rv', '.cargo/bin/rv', ['ruby', 'run', '--']],
    ['rvm', '.rvm/bin/rvm-auto-ruby', []],
  ])('%s is asked in the folder, and the command is logged', async (id, tool, words) => {
    const { env, log } = await find({ [tool]: manager(id, words) }, using(id), { PATH: '/nowhere' });
    expect(env.CHOSEN).toBe(`${id} 3.4`);
    expect(log).toContain(tool);
  });

  test('shadowenv is found on PATH', async () => {
    const bin = scratch({ shadowenv: manager('shadowenv', ['exec', '--', 'ruby']) });
    chmodSync(path.join(bin, 'shadowenv'), 0o755);
    expect((await find({}, using('shadowenv'), { PATH: bin })).env.CHOSEN).toBe('shadowenv 3.4');
  });

  test("asdf's old script is sourced from the configured path", async () => {
    const files = { 'asdf.sh': 'asdf() { "$HOME/real-asdf" "$@"; }', 'real-asdf': manager('old', ['exec', 'ruby']) };
    const { env } = await find(files, (home) => ({
      versionManager: { identifier: 'asdf', asdfExecutablePath: `${home}/asdf.sh` },
    }));
    expect(env.CHOSEN).toBe('old 3.4');
  });

  test('chruby takes the newest Ruby that matches .ruby-version', async () => {
    const versions = ['3.4.2', '3.4.10', '3.40.0'];
    const files = Object.fromEntries(versions.map((it) => [`.rubies/ruby-${it}/bin/ruby`, manager(it, [])]));
    const { env, home } = await find(files, using('chruby'));
    expect(env).toMatchObject({ CHOSEN: '3.4.10 3.4', GEM_HOME: `${home}/.gem/ruby/3.4.10` });
  });

  test('custom runs the command first', async () => {
    const { env } = await find({}, () => ({ ...using('custom')(), customRubyCommand: 'export CHOSEN=custom' }));
    expect(env.CHOSEN).toBe('custom');
  });

  test('one that fails says what it said, unless rubyExecutablePath stands in', async () => {
    const files = { 'my-rbenv': '#!/bin/sh\necho "version 3.4 is not installed" >&2; exit 1' };
    const settings = (home: string) => ({
      versionManager: { identifier: 'rbenv', rbenvExecutablePath: `${home}/my-rbenv` },
    });
    await expect(find(files, settings)).rejects.toThrow(/rbenv gave no Ruby .*version 3\.4 is not installed/);
    expect((await find(files, (home) => ({ ...settings(home), rubyExecutablePath: RUBY }))).ruby).toBe(RUBY);
  });
});

test("rubyPath wins, and another Ruby's gems are left behind", async () => {
  const managed = { RUBY_ROOT: '/opt/rubies/other', GEM_HOME: '/gems/other' };
  const { ruby, env } = await find({}, () => ({ ...using('rvm')(), rubyPath: RUBY }), managed);
  expect([ruby, env.GEM_HOME, env.PATH!.split(':')[0]]).toEqual([RUBY, undefined, path.dirname(RUBY)]);
});
