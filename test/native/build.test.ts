import { chmodSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { findExecutable } from '../../server/base/executable';
import { heapline } from '../support/cli';
import { profileRuby } from '../support/profile-ruby';
import { DEFAULT_RUBY } from '../support/rubies';
import { scratch } from '../support/scratch';

/** Runs a program with an empty cache, and returns the one message that must stop it. */
async function refusal(args: string[], files: Record<string, string> = {}, env: Record<string, string> = {}) {
  const dir = scratch({ 'main.rb': 'print "ran"', ...files });
  const outcome = await heapline(['run', '--', ...args], { cwd: dir, env: { HEAPLINE_CACHE_DIR: scratch(), ...env } });
  expect(outcome.status).not.toBe(0);
  expect(outcome.stdout).toBe('');
  expect(readdirSync(dir).filter((name) => name.endsWith('.heapline'))).toEqual([]);
  const messages = outcome.stderr.split(/^heapline: /m).filter((text) => text && !text.startsWith('Compiling'));
  expect(messages).toHaveLength(1);
  return messages[0].replaceAll('\n', ' ');
}

/** A library that makes this Ruby describe itself as another. */
const posingAs = (constant: string, value: string) => ({
  'pose.rb': `Object.send(:remove_const, :${constant}); ${constant} = "${value}"`,
});

/** A folder to use as PATH. Each key is a name in it, and its value is the system's tool that the name runs. */
function pathWith(tools: Record<string, string>): string {
  const dir = scratch();
  for (const [name, tool] of Object.entries(tools))
    symlinkSync(findExecutable(tool, dir, process.env)!, path.join(dir, name));
  return dir;
}

describe('the first use', () => {
  it('builds once, with progress, under two runs at once and in a path with a space', async () => {
    const env = {
      HEAPLINE_CACHE_DIR: path.join(scratch(), 'my cache'),
      TMPDIR: path.join(scratch({ 'my tmp/.keep': '' }), 'my tmp'),
    };
    const source = 'class Made; end\n3.times { Made.new } #=> Made objects=3';
    const first = await Promise.all([profileRuby(source, { env }), profileRuby(source, { env })]);
    expect(first.map(({ outcome }) => outcome.stderr).join()).toContain(
      `Compiling the tracker for Ruby ${DEFAULT_RUBY.version}`,
    );
    expect((await profileRuby(source, { env })).outcome.stderr).not.toContain('Compiling');
  });

  it.each([
    ['RUBY_ENGINE', 'jruby', /jruby, which has no allocation hooks.*CRuby 3\.1/],
    ['RUBY_VERSION', '3.0.7', /Ruby 3\.0\.7, which is too old.*Use Ruby 3\.1/],
    ['RUBY_VERSION', '3.2.2', /bug 19482.*3\.2\.3/],
  ])('refuses a Ruby whose %s is %s', async (constant, value, message) => {
    expect(await refusal(['ruby', '-r./pose.rb', 'main.rb'], posingAs(constant, value))).toMatch(message);
  });

  it('says how to get a compiler', async () => {
    for (const PATH of [scratch(), pathWith({ make: 'make' })]) {
      expect(await refusal([DEFAULT_RUBY.executable, 'main.rb'], {}, { PATH })).toMatch(
        /needs a C compiler and make.*Install/,
      );
    }
  });

  it('asks for make alone where there is a compiler', async () => {
    const message = await refusal([DEFAULT_RUBY.executable, 'main.rb'], {}, { PATH: pathWith({ cc: 'cc' }) });
    expect(message).toMatch(/with make, which was not found.*Install it/);
    expect(message).not.toContain('compiler');
  });

  it("uses the system's compiler where Ruby's is missing, without the flags that only Ruby's knows", async () => {
    // A prebuilt Ruby names the tools and flags of the machine that built it.
    const dir = scratch({
      'prebuilt.rb': `require "rbconfig"
        [RbConfig::CONFIG, RbConfig::MAKEFILE_CONFIG].each do |config|
          config.update("CC" => +"vendor-cc -fvendor-mode", "LDSHARED" => +"vendor-cc -shared", "POSTLINK" => +"vendor-sign")
          config["CFLAGS"] += " -fvendor-only -Wvendor-only -Xvendor -O9 --sysroot=/no/such/folder -isystem /tmp"
          config["DLDFLAGS"] += " -Wl,--vendor-only -Wl,-rpath,/kept/from/ruby"
          config["LIBS"] += " -lvendor"
        end`,
      ruby: `#!/bin/sh\nexec '${DEFAULT_RUBY.executable}' -r "\${0%/*}/prebuilt.rb" "$@"\n`,
    });
    chmodSync(path.join(dir, 'ruby'), 0o755);
    const source = `class Made; end
      3.times { Made.new } #=> Made objects=3
      print File.binread($LOADED_FEATURES.grep(/heapline[.](so|bundle)$/).first).include?("/kept/from/ruby")`;
    const tools = Object.fromEntries(['make', 'as', 'ld', 'echo', 'rm', 'mkdir', 'sh'].map((name) => [name, name]));
    const run = await profileRuby(source, {
      ruby: { command: [DEFAULT_RUBY.executable, '-W0', '-r./pose.rb'], env: {} },
      files: { 'pose.rb': `def RbConfig.ruby = "${dir}/ruby"` },
      flags: process.platform === 'linux' ? ['--malloc'] : [],
      // No `cc` is on PATH either. The optimiser is most of a compile, and other tests run an optimised build.
      env: { HEAPLINE_CACHE_DIR: scratch(), HEAPLINE_CFLAGS: '-O0 -g0', PATH: pathWith({ ...tools, 'gcc-99': 'cc' }) },
    });
    expect([run.outcome.stdout, run.gaps]).toEqual(['true', []]);
  });

  it("says how to get Ruby's headers", async () => {
    // The real mkmf, on a Ruby whose headers are not where it says.
    const dir = scratch({
      'no-headers.rb': 'require "rbconfig"; RbConfig::CONFIG["rubyhdrdir"] = "/no/such/folder"',
      ruby: `#!/bin/sh\nexec '${DEFAULT_RUBY.executable}' -r "\${0%/*}/no-headers.rb" "$@"\n`,
    });
    chmodSync(path.join(dir, 'ruby'), 0o755);
    const files = { 'pose.rb': `def RbConfig.ruby = "${dir}/ruby"` };
    expect(await refusal(['ruby', '-W0', '-r./pose.rb', 'main.rb'], files)).toMatch(
      /C headers .* are missing.*ruby-dev/,
    );
  });

  it('says so when the command never starts Ruby', async () => {
    expect(await refusal(['sh', '-c', 'env -i true; exit 3'])).toMatch(/never started Ruby.*RUBYOPT/);
  });

  it('refuses a cache that others can write', async () => {
    const open = path.join(scratch(), 'open');
    mkdirSync(open);
    chmodSync(open, 0o777);
    expect(await refusal(['ruby', 'main.rb'], {}, { HEAPLINE_CACHE_DIR: open })).toMatch(
      /Another user.*HEAPLINE_CACHE_DIR/,
    );
  });
});

describe('injection', () => {
  const SOURCE = 'class Made; end\ndef make = 4.times { Made.new } #=> Made objects=4\n';
  const GEMFILE = { Gemfile: 'gem "rspec"; gem "rake"; gem "minitest"' };
  const bundled = (...command: string[]) => ({ ruby: { command: ['bundle', 'exec', ...command], env: {} }, args: [] });

  it("keeps the user's RUBYOPT, and works without RubyGems", async () => {
    const files = { 'mine.rb': 'print "mine"' };
    const run = await profileRuby(`${SOURCE}make`, { files, env: { RUBYOPT: '-r./mine.rb --disable-gems' } });
    expect(run.outcome.stdout).toBe('mine');
  });

  it.each([
    ['ruby', ['ruby', 'main.rb'], 'make', {}],
    ['rspec', ['rspec', 'main.rb'], 'RSpec.describe("it") { it("makes") { make } }', {}],
    ['Minitest', ['ruby', 'main.rb'], 'require "minitest/autorun"; describe("it") { it("makes") { make } }', {}],
    ['rake', ['rake'], '', { Rakefile: 'require_relative "main"; task(:default) { make }' }],
  ])('works for %s under Bundler', async (_, command, code, files) => {
    const run = await profileRuby(SOURCE + code, { ...bundled(...command), files: { ...GEMFILE, ...files } });
    expect(run.outcome.status, run.outcome.stderr).toBe(0);
    expect(run.gaps).toEqual([]);
  });
});
