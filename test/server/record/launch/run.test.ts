import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { readProfile } from '../../../../server/model/profile/file';
import { lineHashes } from '../../../../server/model/source/line-hash';
import { CLI, heapline, run } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { heaplineInBackground } from './background';
import { figureAt } from './session';

const saved = (cwd: string, name = 'profile.heapline') => readProfile(path.join(cwd, name));

test('leaves stdin, stdout, arguments and the exit status alone, and speaks on stderr', async () => {
  const cwd = scratch({ 'app.rb': 'Array.new(5000) { Object.new }\nprint $stdin.read.upcase, ARGV.inspect\nexit 3' });
  const TMPDIR = scratch();
  const env = { TMPDIR, RUBY_GC_HEAP_GROWTH_FACTOR: '1.2' };
  const args = ['run', '--disable-gc', '--', 'ruby', 'app.rb', '-o', 'a b', '--'];
  const outcome = await heapline(args, { cwd, env, input: 'hello' });

  expect(outcome).toMatchObject({ status: 3, stdout: 'HELLO["-o", "a b", "--"]' });
  expect(outcome.stderr).toMatch(/app\.rb:1\n.*Saved profile\.heapline/s);
  expect((await saved(cwd)).run).toMatchObject({
    command: args.slice(3),
    root: cwd,
    exitStatus: 3,
    options: { disableGc: true, RUBY_GC_HEAP_GROWTH_FACTOR: '1.2' },
  });
  expect(readdirSync(TMPDIR).join()).not.toContain('heapline-run-');
});

test('hands the program the descriptors that it would have had, and no others', async () => {
  const cwd = scratch({
    'app.rb': `IO.new(5).puts IO.new(9).read
      p (0..40).select { |number| IO.new(number, autoclose: false) rescue false }`,
  });
  const withDescriptors = (...command: string[]) =>
    run('sh', ['-c', 'echo piped | "$@" 5>>log 9<&0 </dev/null', 'sh', ...command, 'ruby', 'app.rb'], { cwd });
  const alone = await withDescriptors();
  for (const command of ['run', 'watch']) {
    const profiled = await withDescriptors(process.execPath, CLI, command, '--');
    expect(profiled.status, profiled.stderr).toBe(0);
    expect(profiled.stdout).toContain(alone.stdout);
  }
  expect(readFileSync(path.join(cwd, 'log'), 'utf8')).toBe('piped\n'.repeat(3));
});

describe('signals', () => {
  // SIGUSR1 is sent last and to the launcher alone, so whatever was passed on before it has arrived by then.
  const COUNTER = `
    %w[INT TERM].each { |name| trap(name) { $stdout.syswrite "#{name}\\n" } }
    trap("USR1") { exit 7 }
    $stdout.syswrite "ready\\n"
    sleep`;

  test('one to the whole group arrives once, and one to the launcher alone is passed on', async () => {
    const { child, prints, output, status } = heaplineInBackground(['run', 'ruby', '-e', COUNTER], { cwd: scratch() });
    await prints('ready');
    child.kill('SIGTERM');
    await prints('TERM');
    process.kill(-child.pid!, 'SIGINT');
    await prints('INT');
    child.kill('SIGUSR1');
    expect(await status).toBe(7);
    expect(output.stdout).toBe('ready\nTERM\nINT\n');
  });

  test('the program has the terminal, and gets one Ctrl-C', async () => {
    const program =
      'n = 0; trap("INT") { n += 1; $stdout.syswrite "caught\\n" }; $stdout.syswrite "tty #{$stdin.tty?}\\n"; p [gets.chomp, n]';
    const typist = `
      PTY.spawn(*ARGV) do |screen, keys|
        screen.each_line do |line|
          print line
          keys.write("\\x03") if line.start_with?("tty")
          keys.puts("typed") if line.include?("caught")
        end
      rescue Errno::EIO
      end`;
    const command = [process.execPath, CLI, 'run', 'ruby', '-e', program];
    const { stdout } = await run('ruby', ['-rpty', '-e', typist, '--', ...command], { cwd: scratch() });
    expect(stdout).toMatch(/tty true.*\["typed", 1\].*Saved/s);
  });

  test('a killed program gives 128+n and still a profile', async () => {
    const cwd = scratch({ 'app.rb': '4000.times { Object.new }\nProcess.kill(:KILL, $$)' });
    expect((await heapline(['run', 'ruby', 'app.rb'], { cwd })).status).toBe(137);
    expect(figureAt(await saved(cwd), 'app.rb', 1)).toBeGreaterThanOrEqual(4000);
  });
});

describe('a run that cannot happen', () => {
  test.each([
    [['nosuch'], 127, /"nosuch" was not found/],
    [['ruby app.rb'], 127, /separate words/],
    [['./app.rb'], 126, /ruby \.\/app\.rb/],
    [['./crlf.sh'], 127, /#! line/],
    [['sh', '-c', 'exit 0'], 2, /never started Ruby/],
    [['sh', '-c', 'exit 9'], 9, /never started Ruby/],
    [['--root', 'nowhere', 'ruby', 'app.rb'], 2, /root .*nowhere is not a folder/],
    [['-o', 'nowhere/a.heapline', 'ruby', 'app.rb'], 2, /folder does not exist/],
    [['-o', '.', 'ruby', 'app.rb'], 2, /it is a folder/],
    [['-o', 'app.rb', 'ruby', 'app.rb'], 2, /source file/],
    [['--capture-dir', 'app.rb/x', 'ruby', 'app.rb'], 2, /Cannot make a capture folder/],
  ])('%j says why, runs nothing and keeps the previous profile', async (args, status, message) => {
    const cwd = scratch({ 'app.rb': 'puts "ran"', 'crlf.sh': '#!/bin/sh\r\n', 'profile.heapline': 'previous' });
    chmodSync(path.join(cwd, 'crlf.sh'), 0o755);
    expect(await heapline(['run', ...args], { cwd })).toMatchObject({
      status,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
    expect(readFileSync(path.join(cwd, 'profile.heapline'), 'utf8')).toBe('previous');
  });

  test('on Windows it points to WSL', async () => {
    const cwd = scratch({ 'windows.cjs': 'Object.defineProperty(process, "platform", { value: "win32" })' });
    const { stderr } = await run(process.execPath, ['-r', './windows.cjs', CLI, 'run', 'ruby', '-e', '1'], { cwd });
    expect(stderr).toContain('inside WSL');
  });
});

test('failed runs keep the last good profile beside their own', async () => {
  const cwd = scratch();
  for (const code of ['exit 0', 'raise', 'exit 4']) await heapline(['run', 'ruby', '-e', code], { cwd });
  expect((await saved(cwd)).run.exitStatus).toBe(4);
  expect((await saved(cwd, 'profile.previous.heapline')).run.exitStatus).toBe(0);
});

test('a profile whose folder went away during the run is saved elsewhere', async () => {
  const cwd = scratch({ 'out/.keep': '' });
  const code = 'File.delete("out/.keep"); Dir.rmdir("out")';
  const { status, stderr } = await heapline(['run', '-o', 'out/a.heapline', 'ruby', '-e', code], {
    cwd,
    env: { TMPDIR: scratch() },
  });
  expect(status).toBe(2);
  expect((await readProfile(/saved as (.*) instead/.exec(stderr)![1])).run.exitStatus).toBe(0);
});

test('a script edited during its run keeps the fingerprint that it ran with; its capture is private', async () => {
  const source = '$stdout.sync = true\nputs ENV["HEAPLINE_CAPTURE_DIR"]\ngets\n';
  const cwd = scratch({ 'app.rb': source });
  const { child, prints, output, status } = heaplineInBackground(['run', 'ruby', 'app.rb'], { cwd });
  await prints('\n');
  const captureDir = output.stdout.trim();
  expect(statSync(captureDir).mode & 0o777).toBe(0o700);
  writeFileSync(path.join(cwd, 'app.rb'), source.replace('gets', '# edited\ngets'));
  child.stdin!.end();
  await status;

  const file = (await saved(cwd)).files.find((it) => it.path.endsWith('app.rb'));
  expect([file?.lineHashes, file?.unsureFromLine]).toEqual([lineHashes(source), undefined]);
  expect(existsSync(captureDir)).toBe(false);
});
