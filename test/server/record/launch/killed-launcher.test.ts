import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { OpenProfileRequest } from '../../../../server/protocol/profile';
import { pidsOfRun } from '../../../../server/record/launch/process-table';
import { isAlive } from '../../../../server/record/launch/process-tree';
import { openProfileOrRun } from '../../../../server/record/open';
import { CLI, heapline, run } from '../../../support/cli';
import { DEFAULT_RUBY } from '../../../support/rubies';
import { scratch } from '../../../support/scratch';
import { eventually, heaplineInBackground } from './background';
import { figureAt, startEditor } from './session';

/** It goes on when the file `go` appears. */
const APP = `$stdout.sync = true
KEPT = Array.new(3000) { Object.new }
puts "ready #{$$}"
sleep 0.02 until File.exist?("go")
Array.new(2000) { Object.new }
puts "done"`;

const NODE_APP = `const { existsSync } = require('node:fs');
globalThis.kept = Array.from({ length: 1e5 }, (_, i) => ({ i }));
console.log('ready', process.pid);
const timer = setInterval(() => existsSync('go') && clearInterval(timer), 20);`;

/** Not ASCII, as the paths in /proc need not be. */
const PARENT = 'captures é';

const capturesOf = (cwd: string) =>
  readdirSync(path.join(cwd, PARENT))
    .filter((name) => name.startsWith('heapline-run-'))
    .map((name) => path.join(cwd, PARENT, name));

const codesOf = async (folder: string) => (await openProfileOrRun(folder)).warnings.map(({ code }) => code);

function endWithTest(captureDir: string): void {
  onTestFinished(() => pidsOfRun(captureDir).forEach((pid) => process.kill(pid, 'SIGKILL')));
}

/** Starts a run, and waits until its program is ready. */
async function start(...command: string[]) {
  const cwd = scratch({ 'app.rb': APP, 'app.js': NODE_APP });
  const launcher = heaplineInBackground(['run', '--capture-dir', PARENT, ...command], { cwd });
  await launcher.prints('\n');
  const [captureDir] = capturesOf(cwd);
  endWithTest(captureDir);
  return {
    cwd,
    captureDir,
    programPid: Number(/\d+/.exec(launcher.output.stdout)),
    async killLauncher() {
      launcher.child.kill('SIGKILL');
      await once(launcher.child, 'exit');
    },
    async finish() {
      writeFileSync(path.join(cwd, 'go'), '');
      await launcher.status;
      await eventually(() => pidsOfRun(captureDir)).toEqual([]);
      return launcher.output.stdout;
    },
  };
}

describe('when the launcher is killed', () => {
  it('the program goes on, and its capture is followed and opened', async () => {
    const { cwd, captureDir, killLauncher, finish } = await start('--heap', 'ruby', 'app.rb');
    await killLauncher();
    expect(await codesOf(captureDir)).toEqual(['still-running', 'launcher-killed']);
    const watch = heaplineInBackground(['watch', '--capture-dir', PARENT], { cwd });
    await eventually(() => watch.output.stderr).toContain('Watching ruby app.rb');
    expect(await finish()).toContain('done');
    expect(await watch.status).toBe(0);
    expect(watch.output.stdout).toMatch(/app\.rb:5/);

    const profile = await openProfileOrRun(captureDir);
    expect(profile.warnings).toMatchObject([{ code: 'launcher-killed', incomplete: false }]);
    expect(profile.run).toMatchObject({ command: ['ruby', 'app.rb'], root: cwd });
    expect([profile.run.exitStatus, profile.run.durationMs]).toEqual([undefined, undefined]);
    expect(figureAt(profile, 'app.rb', 5)).toBeGreaterThanOrEqual(2000);
    for (const [args, says] of [
      [['report', captureDir], /Heapline was killed[^]*app\.rb:2|app\.rb:2[^]*Heapline was killed/],
      [['heap', 'why', PARENT, 'app.rb:2'], /KEPT/],
      [['watch', '--capture-dir', PARENT], /app\.rb:5/],
      [['watch', '--capture-dir', PARENT, '--send', 'reset'], /no longer being recorded/],
    ] as const) {
      const { stdout, stderr } = await heapline([...args], { cwd });
      expect(stdout + stderr).toMatch(says);
    }
  });

  it('the capture says so if the program was killed too, and what the launcher knew to be missing', async () => {
    const tooOld = `ruby -W0 -r./pose.rb -e 1`;
    const script = `ruby -e 1; echo 'RUBY_VERSION = "3.0.7"' > pose.rb; ${tooOld}; exec ruby app.rb`;
    const { captureDir, programPid, killLauncher, finish } = await start('sh', '-c', script);
    await killLauncher();
    process.kill(programPid, 'SIGKILL');
    await finish();
    expect((await openProfileOrRun(captureDir)).warnings).toMatchObject([
      { code: 'untracked-process', message: expect.stringContaining('too old'), incomplete: true },
      { code: 'killed', incomplete: true },
      { code: 'launcher-killed' },
    ]);
  });

  it("a Node.js program's capture opens", async () => {
    const { captureDir, killLauncher, finish } = await start('node', 'app.js');
    await killLauncher();
    await finish();
    expect(await codesOf(captureDir)).toEqual(['launcher-killed']);
    expect((await heapline(['report', captureDir])).stdout).toContain('app.js:');
  });

  it("a program in the editor's terminal goes on, and the next server opens its capture", async () => {
    const cwd = scratch({ 'app.rb': APP });
    const editor = await startEditor(cwd, { env: { TMPDIR: path.join(cwd, PARENT) } });
    editor.launch({ program: 'app.rb', console: 'integratedTerminal' }).catch(() => {});
    const { command, env } = await editor.event('terminal');
    const [captureDir] = capturesOf(cwd);
    endWithTest(captureDir);
    const terminal = run(command[0], command.slice(1), { cwd, env });
    await eventually(() => editor.annotation('app.rb', 2)).toMatch(/3,0\d\d objects/);
    editor.child.kill('SIGKILL');
    await once(editor.child, 'exit');
    writeFileSync(path.join(cwd, 'go'), '');
    expect(await terminal).toMatchObject({ status: 0, stdout: expect.stringContaining('done'), stderr: '' });

    const next = await startEditor(cwd);
    await next.request(OpenProfileRequest, { path: path.join(captureDir, 'run.json') });
    expect(await next.shown()).toMatchObject({ path: captureDir, complete: true });
    expect(await next.annotation('app.rb', 5)).toMatch(/2,0\d\d objects/);
    const started = await startEditor(cwd, { args: ['--profile', PARENT] });
    await eventually(started.shown).toMatchObject({ path: captureDir });
  });

  it('no Ruby waits for the first compile, whose remains the next run removes', async () => {
    // This `make` never ends by itself, and the launcher's parent never collects its status.
    const cwd = scratch({ make: '#!/bin/sh\n: > "$STARTED"\nwhile echo; do sleep 0.05; done\n' });
    await run('chmod', ['+x', 'make'], { cwd });
    const cache = scratch();
    const env = { HEAPLINE_CACHE_DIR: cache, PATH: `${cwd}:${process.env.PATH}`, STARTED: path.join(cwd, 'started') };
    // A Ruby that waited would be stopped by its first sleep after the launcher's death.
    writeFileSync(
      path.join(cwd, 'impatient.rb'),
      'def sleep(*) = File.exist?("killed") && ($late = $late.to_i + 1) > 1 ? abort("waited") : super',
    );
    const ruby = `'${DEFAULT_RUBY.executable}' -r./impatient.rb -e`;
    const program = `${ruby} 'puts :first'; ${ruby} 'puts :second'; echo over`;
    const launch = [process.execPath, CLI, 'run', '--capture-dir', PARENT, 'sh', '-c', program];
    const parent = spawn('sh', ['-c', '"$@" & echo $!; exec sleep 1000', 'sh', ...launch], {
      cwd,
      env: { ...process.env, ...env },
    });
    onTestFinished(() => void parent.kill());
    let stdout = '';
    parent.stdout.on('data', (text) => (stdout += text));
    await eventually(() => existsSync(env.STARTED) && stdout).toMatch(/\d\n/);
    const [captureDir] = capturesOf(cwd);
    endWithTest(captureDir);
    const builds = () => readdirSync(cache, { recursive: true }).filter((name) => /-building-\w+$/.test(String(name)));
    const otherRun = () => heapline(['run', 'true'], { cwd, env });
    await otherRun();
    expect(builds()).toHaveLength(1);

    const launcherPid = parseInt(stdout);
    process.kill(launcherPid, 'SIGKILL');
    await eventually(() => isAlive(launcherPid)).toBe(false);
    writeFileSync(path.join(cwd, 'killed'), '');
    await eventually(() => stdout).toContain('over');
    expect(stdout).toContain('first\nsecond\n');
    expect((await heapline(['report', captureDir])).stderr).toMatch(/Nothing was recorded.*before it had compiled/);
    await otherRun();
    expect(builds()).toEqual([]);
  });
});

describe('a later run', () => {
  /** Each run finds the folder through the registry, and finds all of it two days old. */
  async function isKept(captureDir: string): Promise<boolean> {
    const then = new Date(Date.now() - 48 * 3600 * 1000);
    for (const name of ['', ...readdirSync(captureDir)]) utimesSync(path.join(captureDir, name), then, then);
    await heapline(['run', 'true'], { cwd: scratch() });
    return existsSync(captureDir);
  }

  it('removes a capture only a day after its launcher and its program were found to have ended', async () => {
    const { cwd, captureDir, killLauncher, finish } = await start('ruby', 'app.rb');
    expect([await isKept(captureDir), await isKept(captureDir)]).toEqual([true, true]);
    await killLauncher();
    expect([await isKept(captureDir), await isKept(captureDir)]).toEqual([true, true]);
    await finish();
    for (let count = 0; count < 2; count++) await heapline(['run', 'true'], { cwd });
    expect(await codesOf(captureDir)).toEqual(['launcher-killed']);
    expect(await isKept(captureDir)).toBe(false);
  });

  it.runIf(process.platform === 'linux')("leaves another container's capture, which opens all the same", async () => {
    const { captureDir, programPid, killLauncher, finish } = await start('ruby', 'app.rb');
    const owner = path.join(captureDir, 'owner');
    writeFileSync(owner, readFileSync(owner, 'utf8').replace(/pid:\[\d+\]/, 'pid:[1]'));
    await killLauncher();
    process.kill(programPid, 'SIGKILL');
    await finish();
    expect([await isKept(captureDir), await isKept(captureDir)]).toEqual([true, true]);
    expect(await codesOf(captureDir)).toEqual(['not-ended']);
  });
});
