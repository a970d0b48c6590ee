// Needs gems.
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { nextProfilePath } from '../../../../server/record/launch/kept-profiles';
import { isAlive } from '../../../../server/record/launch/process-tree';
import { heapline, run } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { eventually } from './background';
import { figureAt, startEditor } from './session';

test('a launch shows its output and its profile, saves it, and logs what it ran', async () => {
  const app = 'Array.new(3000) { Object.new }\nputs ENV["WORD"], ARGV\nwarn "é"\nexit 5';
  const editor = await startEditor(scratch({ 'my app.rb': app }));
  const gcTuning = { RUBY_GC_MALLOC_LIMIT: 20_000_000 };
  const result = editor.launch({ program: 'my app.rb', args: ['a b'], env: { WORD: 'hi' }, gcTuning });

  expect(await result).toMatchObject({ exitStatus: 5, summary: expect.stringContaining('my app.rb:1') });
  expect(editor.output().split('\n').sort()).toEqual(['', 'a b', 'hi', 'é']);
  expect(await editor.shown()).toMatchObject({ live: false, complete: true, path: (await result).path });
  expect(await editor.annotation('my app.rb', 1)).toMatch(/3,0\d\d objects/);
  expect((await editor.saved(result)).run.options).toEqual({ RUBY_GC_MALLOC_LIMIT: '20000000' });
  expect(JSON.stringify(editor.received({ method: 'window/logMessage' }))).toContain(
    "Running ruby 'my app.rb' 'a b' in",
  );
});

test('RSpec and Minitest files run their tests, under Bundler', async () => {
  const editor = await startEditor(
    scratch({
      Gemfile: 'gem "rspec"\ngem "minitest"',
      'spec/a_spec.rb': 'RSpec.describe("a") do\n  it { 2000.times { Object.new } }\nend',
      'test/test_helper.rb': 'require "minitest/autorun"',
      'test/a_test.rb':
        'require "test_helper"\nclass A < Minitest::Test\n  def test_a = assert(defined?(Bundler))\nend',
    }),
  );
  const profile = await editor.saved(editor.launch({ program: 'spec/a_spec.rb' }));
  expect(editor.output()).toContain('1 example, 0 failures');
  expect(figureAt(profile, 'a_spec.rb', 2)).toBeGreaterThanOrEqual(2000);
  await editor.launch({ program: 'test/a_test.rb' });
  expect(editor.output()).toContain('1 runs, 1 assertions, 0 failures');
});

test("a TypeScript file runs through the project's tsx", async () => {
  const source = 'function fill(): unknown {\n  return Array.from({ length: 2e5 }, (_, i) => ({ i }));\n}\nfill();';
  const folder = scratch({ 'package.json': '{}', 'app.ts': source });
  symlinkSync(path.resolve('node_modules'), path.join(folder, 'node_modules'));
  const editor = await startEditor(folder);
  expect(await editor.launch({ program: 'app.ts' })).toMatchObject({ exitStatus: 0 });
  expect((await editor.annotations('app.ts'))[0].text).toContain('estimate');
});

test('Stop ends children, daemons and what ignores SIGTERM, and keeps the figures', async () => {
  const app = `KEPT = Array.new(2000) { Object.new }
    fork { Process.daemon(true, true); $0 = "renamed"; puts "pid #{$$}"; sleep }
    puts "pid #{spawn("sleep", "1000", pgroup: true)}"
    fork { trap("TERM") { puts "ignored" }; puts "pid #{$$}"; sleep }
    puts "pid #{$$}"
    sleep`;
  const editor = await startEditor(scratch({ 'app.rb': app }));
  const result = editor.launch({ program: 'app.rb' });
  const pids = () => [...editor.output().matchAll(/pid (\d+)/g)].map(([, pid]) => Number(pid));
  await eventually(pids).toHaveLength(4);
  await expect(editor.launch({ program: 'app.rb' })).rejects.toThrow('already being profiled');

  await editor.stop();
  await eventually(() => pids().filter(isAlive).length).toBeLessThanOrEqual(1);
  await editor.stop();
  expect(await result).toMatchObject({ exitStatus: 143 });
  expect(pids().filter(isAlive)).toEqual([]);
  expect(figureAt(await editor.saved(result), 'app.rb', 1, 'retainedObjects')).toBeGreaterThanOrEqual(2000);
});

test('a program does not outlive a server that is killed, but its capture does', async () => {
  const TMPDIR = scratch();
  const editor = await startEditor(scratch({ 'app.rb': 'puts $$\nsleep' }), { env: { TMPDIR } });
  editor.launch({ program: 'app.rb' }).catch(() => {});
  await editor.prints('\n');
  editor.child.kill('SIGKILL');
  await eventually(() => isAlive(Number(editor.output()))).toBe(false);
  await eventually(() => editor.child.signalCode).not.toBeNull();
  expect((await heapline(['report', TMPDIR])).stdout).toContain('Heapline was killed');
});

test('in a terminal, the program reads its input and has the configured environment', async () => {
  const editor = await startEditor(scratch({ 'app.rb': 'print ENV["WORD"], gets\nexit 6' }));
  const result = editor.launch({ program: 'app.rb', console: 'integratedTerminal', env: { WORD: 'hi ' } });
  const { command, cwd, env } = await editor.event('terminal');
  const terminal = await run(command[0], command.slice(1), { cwd, env, input: 'there' });
  expect(terminal).toMatchObject({ status: 6, stdout: 'hi there' });
  expect(await result).toMatchObject({ exitStatus: 6 });
  expect((await run(command[0], command.slice(1))).stderr).toContain('This launch is over');
});

test('a launch that fails or is stopped early leaves the previous profile on show', async () => {
  const editor = await startEditor(scratch({ 'app.rb': '' }));
  const { path: first } = await editor.launch({ program: 'app.rb' });
  await expect(editor.launch({ command: 'nosuch' })).rejects.toThrow('"nosuch" was not found');
  await expect(editor.launch({ command: 'true' })).rejects.toThrow('never started Ruby');
  await expect(editor.send('pause')).rejects.toThrow('No program is being profiled');

  const waiting = editor.launch({ program: 'app.rb', console: 'integratedTerminal' });
  await editor.event('terminal');
  await editor.stop();
  expect(await waiting).toEqual({ summary: 'Stopped before anything was recorded.\n' });
  expect(await editor.shown()).toMatchObject({ path: first });
});

test('a flood of output is cut short, and its end is kept', async () => {
  const editor = await startEditor(scratch({ 'app.rb': 'print "x" * 50_000_000, "done"' }));
  await editor.launch({ program: 'app.rb' });
  expect(editor.output()).toContain('characters left out');
  expect(editor.output().slice(-5)).toBe('xdone');
});

test('old profiles make room, but not the baseline or a file of the user', () => {
  const names = Array.from({ length: 60 }, (_, index) => `2020-01-01T00-00-00.${100 + index}.heapline`);
  const folder = scratch(Object.fromEntries([...names, '0-mine.heapline'].map((name) => [name, ''])));
  expect(existsSync(nextProfilePath(folder, path.join(folder, names[0])))).toBe(false);
  expect(readdirSync(folder).sort()).toEqual(['0-mine.heapline', names[0], ...names.slice(11)]);
});
