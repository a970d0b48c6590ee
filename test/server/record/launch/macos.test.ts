import { execFileSync } from 'node:child_process';
import { chmodSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { LaunchRequest, type RunParams } from '../../../../server/protocol/launch';
import { heapline } from '../../../support/cli';
import { DEFAULT_RUBY } from '../../../support/rubies';
import { scratch } from '../../../support/scratch';
import { startEditor } from './session';

/** The variable that loads macos_stand_in.c. */
function standIn() {
  const library = path.join(scratch(), 'macos.so');
  execFileSync('cc', ['-shared', '-fPIC', '-o', library, path.join(import.meta.dirname, 'macos_stand_in.c'), '-ldl']);
  return { LD_PRELOAD: library };
}

/** Launches from an editor whose home folder holds `files`, and gives what the program printed. */
async function outputOf(files: Record<string, string>, params: (home: string) => Partial<RunParams>) {
  const home = scratch(files);
  for (const name of Object.keys(files)) chmodSync(path.join(home, name), 0o755);
  const folder = path.join(home, 'app');
  const editor = await startEditor(folder);
  const { env, ...rest } = params(home);
  await editor.request(LaunchRequest, {
    configuration: { program: 'app.rb' },
    folder,
    profileFolder: path.join(home, 'profiles'),
    env: { HOME: home, PATH: process.env.PATH, SHELL: '/bin/sh', HEAPLINE_CFLAGS: process.env.HEAPLINE_CFLAGS, ...env },
    ...rest,
  });
  return editor.output();
}

test('an editor from the Dock has no LANG, and its program reads UTF-8 all the same', async () => {
  const files = { 'app/app.rb': 'puts File.read("menu.txt").split(/,/).last.size', 'app/menu.txt': 'thé,café' };
  expect(await outputOf(files, () => ({ locale: { language: 'de' } }))).toBe('4\n');
  expect(await outputOf(files, () => ({ locale: { detect: 'off' } }))).toContain('invalid byte sequence');
});

test("the system's Ruby 2.6 gives way to a version manager's", async () => {
  const files = {
    'app/app.rb': 'print ENV["CHOSEN"]',
    'system/ruby': '#!/bin/sh\necho "ruby 2.6.10p210 (2022-04-12 revision 67958) [universal.arm64e-darwin24]"',
    '.rbenv/bin/rbenv': `#!/bin/sh\nshift 2; CHOSEN=rbenv exec ${DEFAULT_RUBY.executable} "$@"`,
  };
  expect(await outputOf(files, (home) => ({ env: { PATH: `${home}/system:${process.env.PATH}` } }))).toBe('rbenv');
});

describe.runIf(process.platform === 'linux')("the loader's variables of a start-up file reach the program", () => {
  const VALUE = "/opt/it's a/lib:$x\n/b";
  const EXPORTS = `export DYLD_LIBRARY_PATH="/opt/it's a/lib:\\$x\n/b" LD_LIBRARY_PATH=/c; DYLD_UNEXPORTED=1`;
  const files = {
    'app/app.rb': 'print ENV.select { |name| name =~ /^DYLD_|^LD_LIB/ }.sort.join("|")',
    '.shrc': EXPORTS,
    '.bashrc': EXPORTS,
    '.zshrc': `${EXPORTS}; typeset -T DYLD_LIBRARY_PATH dyld_library_path`,
    '.rvm/bin/rvm-auto-ruby': `#!/bin/sh\nexec ${DEFAULT_RUBY.executable} "$@"`,
  };

  test.each<[string, string, Partial<RunParams>]>([
    ['from sh', '/bin/sh', {}],
    ['from bash', 'bash', {}],
    ['from zsh', 'zsh', {}],
    ['past a version manager that is a script', 'bash', { ruby: { versionManager: { identifier: 'rvm' } } }],
    ['past the shell of a command line', 'bash', { configuration: { command: 'A=1 ruby', args: ['app.rb'] } }],
  ])('%s', async (_, SHELL, params) => {
    const output = await outputOf(files, (home) => ({ env: { SHELL, ENV: `${home}/.shrc`, ...standIn() }, ...params }));
    expect(output).toBe(`DYLD_LIBRARY_PATH|${VALUE}|LD_LIBRARY_PATH|/c`);
  });
});

describe.runIf(process.platform === 'linux').each([
  ['letter case', 'Shop', 'shop'],
  ['Unicode form', 'Cafe\u0301', 'Caf\u00e9'],
])('a root typed in another %s', (_, onDisk, typed) => {
  function project() {
    const dir = scratch({
      [`volume/${onDisk}/app.rb`]: 'require_relative "rows"\nrows',
      [`volume/${onDisk}/rows.rb`]: 'def rows = Array.new(3000) { Object.new }.then {\nraise "at the end" }',
    });
    symlinkSync(onDisk, path.join(dir, 'volume', typed));
    return { folder: path.join(dir, 'volume', typed), real: path.join(dir, 'volume', onDisk), env: standIn() };
  }

  test('keeps its own code in the CLI', async () => {
    const { folder, env } = project();
    const { stderr } = await heapline(['run', '--root', folder, '--', 'ruby', 'app.rb'], { cwd: folder, env });
    expect(stderr).toMatch(/ rows\.rb:1/);
    expect(stderr).not.toContain('No own code');
    const args = ['report', 'profile.heapline', '--root', folder, '--by', 'gem'];
    expect((await heapline(args, { cwd: folder, env })).stdout).toContain('(own code)');
  });

  test('keeps its own code in the editor', async () => {
    const { folder, real, env } = project();
    const editor = await startEditor(folder, { env });
    await editor.launch({ program: 'app.rb' });
    expect(await editor.annotation('rows.rb', 1)).toMatch(/3,0\d\d objects/);
    expect(await editor.shown()).toMatchObject({
      run: { root: real },
      warnings: [],
      failure: { position: { uri: editor.uri('rows.rb'), line: 1 } },
    });
    await editor.launch({ command: ['ruby', '-e', 'Array.new(10) { Object.new }'] });
    expect(await editor.shown()).toMatchObject({ warnings: [] });
  });
});

test('a run with no own code says so, until a reader names the right folder', async () => {
  const cwd = scratch({ 'app/app.rb': 'Array.new(3000) { Object.new }', 'docs/index.md': '' });
  const { stderr } = await heapline(['run', '--root', 'docs', '--', 'ruby', 'app/app.rb'], { cwd });
  expect(stderr).toContain(`No own code was recorded under ${cwd}/docs`);

  const report = async (...flags: string[]) =>
    JSON.parse((await heapline(['report', 'profile.heapline', '--format', 'json', ...flags], { cwd })).stdout);
  expect(await report()).toMatchObject({ complete: true, warningCodes: ['no-own-code'] });
  expect(await report('--root', 'app')).toMatchObject({ warningCodes: [] });
  expect(await report('--own-include', '../app')).toMatchObject({ warningCodes: [] });
});
