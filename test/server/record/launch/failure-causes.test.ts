// Needs gems.
// A failed run names its exception and the line at fault.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { failureNotice } from '../../../../server/analysis/wording/failure';
import { readProfile } from '../../../../server/model/profile/file';
import { failedStart } from '../../../../server/record/launch/failed-start';
import { heapline, run } from '../../../support/cli';
import { scratch } from '../../../support/scratch';

const TYPO = 'a = 1\nb = 2\nc = 3 4\n';
/** Without the Gemfile that holds the tests' own gems. */
const UNBUNDLED = ['env', '-u', 'BUNDLE_GEMFILE', '-u', 'BUNDLER_SETUP', '-u', 'BUNDLE_LOCKFILE'];

/** `summary` is what Heapline printed from its notice on. `notice` is what `report` says first of the saved profile. */
async function fail(files: Record<string, string>, ...command: string[]) {
  const options = { cwd: scratch(files), env: { NO_COLOR: '1' } };
  const { status, stderr } = await heapline(['run', '--', ...command], options);
  expect(status, stderr).toBeGreaterThan(0);
  const notice = failureNotice((await readProfile(`${options.cwd}/profile.heapline`)).run);
  const saved = gunzipSync(readFileSync(`${options.cwd}/profile.heapline`)).toString();
  return { summary: stderr.slice(stderr.indexOf('The run failed')), notice, saved };
}

describe('code that does not load', () => {
  test.each([
    ['the script', 'typo.rb'],
    ['a required file', 'main.rb'],
  ])('a syntax error in %s has its line, and no table', async (_, script) => {
    const { summary, notice } = await fail({ 'typo.rb': TYPO, 'main.rb': 'require_relative "typo"' }, 'ruby', script);
    expect(notice).toMatch(/^The run failed with SyntaxError at typo\.rb:3\. It ran on Ruby \d\.\d\.\d+ from \//);
    expect(summary).toMatch(/^The run failed with SyntaxError \(.*unexpected.*\) at typo\.rb:3\..*\nheapline: Saved/);
  });

  test.each([
    ['gem "no_such_gem"', 'GemNotFound', ['ruby', 'main.rb']],
    ['gem "no_such_gem"', 'GemNotFound', ['./main.rb']],
    ['gem "rake" 1', 'Dsl::DSLError', ['ruby', 'main.rb']],
    ['ruby "2.7.1"', 'RubyVersionMismatch', ['ruby', 'main.rb']],
  ])('`%s` is blamed for Bundler::%s in %j', async (line, name, command) => {
    const files = { Gemfile: `# Gems\n${line}\n`, 'main.rb': '#!/usr/bin/env ruby\n' };
    const bundle = ['sh', '-c', 'chmod +x main.rb; exec bundle exec "$@"', 'sh'];
    const { summary, notice } = await fail(files, ...UNBUNDLED, ...bundle, ...command);
    expect(notice).toContain(`The run failed with Bundler::${name} at Gemfile:2. It ran on Ruby`);
    expect(summary).not.toContain('Total');
  });

  test('a Ruby of another series than the project names is named, whatever failed', async () => {
    const { notice } = await fail({ '.ruby-version': 'ruby-9.1.0\n', 'main.rb': 'nil.total' }, 'ruby', 'main.rb');
    expect(notice).toMatch(/NoMethodError at main\.rb:1\. It ran on Ruby .*, but the project asks for 9\.1\.0\./);
  });

  test('a missing script is named under `bundle exec` too', async () => {
    const { summary } = await fail({ Gemfile: '' }, 'bundle', 'exec', 'ruby', 'nofile.rb');
    expect(summary).toContain('LoadError (No such file or directory -- nofile.rb)');
  });

  test("watching Bundler's setup leaves nothing in the program", async () => {
    const code = 'p Thread.current.keys, $LOADED_FEATURES.grep(/defaults/), $!';
    const options = { cwd: scratch({ Gemfile: '' }) };
    const command = [...UNBUNDLED, 'bundle', 'exec', 'ruby', '-e', code];
    const plain = await run('env', command, options);
    expect(plain.status, plain.stderr).toBe(0);
    expect((await heapline(['run', '--', ...command], options)).stdout).toBe(plain.stdout);
  });
});

describe('the first failed test', () => {
  const minitest = (body: string) => `require "minitest/autorun"
    class CartTest < Minitest::Test
      i_suck_and_my_tests_are_order_dependent!
      def test_a = skip
      def test_b = ${body}
      def test_c = flunk
    end`;

  test('is named with its assertion, whose message is not saved', async () => {
    const { summary, notice, saved } = await fail(
      { 't.rb': minitest('assert_equal("a" + "pple", "pear")') },
      'ruby',
      't.rb',
    );
    expect(summary).toContain('Minitest::Assertion (Expected: "apple", Actual: "pear") at t.rb:5, in CartTest#test_b.');
    expect(notice).toContain('failed with Minitest::Assertion at t.rb:5, in CartTest#test_b.');
    expect(saved).not.toContain('apple');
  });

  test('is named with what it raised, though a child of the runner ran it', async () => {
    const files = { 't.rb': minitest('{}.fetch(1)'), 'main.rb': 'exit system("ruby", "t.rb")' };
    expect((await fail(files, 'ruby', 'main.rb')).notice).toContain('KeyError at t.rb:5, in CartTest#test_b.');
  });

  test.each([
    ['it("adds") { expect(1).to eq(2) }', 'RSpec::Expectations::ExpectationNotMetError at a_spec.rb:3, in Cart adds.'],
    ['after { raise IOError }\nit("adds") { {}.fetch(1) }', 'KeyError at a_spec.rb:4, in Cart adds.'],
    ['describe("new") { before(:all) { {}.fetch(1) }; it("adds") {} }', 'KeyError at a_spec.rb:3, in Cart new adds.'],
    ['no_such_method', 'NameError at a_spec.rb:3.'],
  ])('of RSpec is named for `%s`', async (body, cause) => {
    const spec = `RSpec.describe "Cart" do\nit("waits") { pending; raise }\n${body}\nend`;
    const runner = 'require "rspec/core"; RSpec::Core::Runner.invoke';
    expect((await fail({ 'a_spec.rb': spec }, 'ruby', '-e', runner, 'a_spec.rb')).notice).toContain(cause);
  });
});

describe('a command that fails before Ruby starts', () => {
  const shell = (line: string) => ['/bin/sh', '-c', line];

  test.each([
    [shell('RAILS_ENV=production nosuchcmd'), 127, /^The command "nosuchcmd" was not found\. Check its spelling/],
    [['env', 'A=1', 'nosuchcmd'], 127, /^The command "nosuchcmd" was not found/],
    [shell('cd app && nosuchcmd'), 127, /exit status 127 \(command not found\).* See its output for the cause\.$/],
    [['ruby', '-w', '-Ilib', 'nofile.rb'], 1, /^Ruby did not find nofile\.rb in .* \(LoadError\)\. Check the path\.$/],
    [[...shell('A=1 ruby "$@"'), 'sh', 'nofile.rb'], 1, /^Ruby did not find nofile\.rb/],
    [['ruby', '-C', 'app', 'main.rb'], 1, /exit status 1, .* See its output for the cause\.$/],
    [shell('ruby ~/main.rb'), 1, /See its output for the cause\.$/],
    [['env', '-i', 'ruby', 'main.rb'], 1, /See its output for the cause\. Give a command that keeps RUBYOPT/],
  ])('%j with status %d', (command, status, message) => {
    expect(failedStart({ command, cwd: scratch(), env: process.env }, status).message).toMatch(message);
  });

  test.each([
    [['ruby', 'nofile.rb'], 1, 'Ruby did not find nofile.rb'],
    [['A=1', 'ruby'], 127, 'A=1 sets a variable'],
  ])('`run` explains %j', async (command, status, message) => {
    const outcome = await heapline(['run', '--', ...command], { cwd: scratch() });
    expect([outcome.status, outcome.stderr]).toEqual([status, expect.stringContaining(message)]);
    expect(outcome.stderr).not.toContain('RUBYOPT');
  });
});
