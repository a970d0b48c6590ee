import { existsSync, readdirSync, renameSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { heapline } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { eventually, heaplineInBackground } from './background';
import { figureAt, startEditor } from './session';

const APP = `$stdout.sync = true
KEPT = Array.new(3000) { Object.new }
puts "ready"
sleep 0.02 until File.exist?("go")
puts "done"`;

const PLAIN = /capture folder \S+ was removed while the program ran[^]*--capture-dir or TMPDIR/;

/** All at once, so that no reader meets half of it. */
function removeCaptureIn(parent: string): void {
  const name = readdirSync(parent).find((entry) => entry.startsWith('heapline-run-'))!;
  renameSync(path.join(parent, name), path.join(scratch(), name));
}

const goOn = (cwd: string) => renameSync(path.join(cwd, 'app.rb'), path.join(cwd, 'go'));

it.each([
  [
    'removes it',
    ['ruby', '-e', 'system "rm -r $HEAPLINE_CAPTURE_DIR"; Process.wait(fork {}); system "ruby -e print:on"'],
  ],
  ['empties it', ['ruby', '-e', 'system "rm -r $HEAPLINE_CAPTURE_DIR/*"; print :on']],
  ['is Node.js', ['node', '-e', 'fs.rmSync("runs", { recursive: true }); process.stdout.write("on")']],
])('`run` says plainly that the capture folder was removed, when the program %s', async (_, command) => {
  const cwd = scratch();
  const { status, stdout, stderr } = await heapline(['run', '--capture-dir', 'runs', '--', ...command], { cwd });
  expect(stderr).toMatch(PLAIN);
  expect(stderr).not.toMatch(/bug|ENOENT/);
  expect([status, stdout, existsSync(path.join(cwd, 'profile.heapline'))]).toEqual([2, 'on', false]);
});

it('the launcher and a watcher say so while the program goes on', async () => {
  const cwd = scratch({ 'app.rb': APP });
  const launcher = heaplineInBackground(['watch', '--capture-dir', 'runs', '--', 'ruby', 'app.rb'], { cwd });
  await launcher.prints('ready');
  const watcher = heaplineInBackground(['watch', '--capture-dir', 'runs'], { cwd });
  await eventually(() => watcher.output.stderr).toContain('Watching');
  removeCaptureIn(path.join(cwd, 'runs'));
  await watcher.status;
  await eventually(() => launcher.output.stderr).toContain('was removed, so recording has stopped');
  goOn(cwd);
  await launcher.status;
  expect(launcher.output.stdout).toContain('done');
  for (const { stdout, stderr } of [watcher.output, launcher.output]) {
    expect((stdout + stderr).replace(/\s+/g, ' ')).toMatch(PLAIN);
    expect(stdout + stderr).not.toMatch(/bug|ENOENT/);
  }
});

it('the editor says so at once, and keeps the figures that it had', async () => {
  const [cwd, TMPDIR] = [scratch({ 'app.rb': APP }), scratch()];
  const editor = await startEditor(cwd, { env: { TMPDIR } });
  const result = editor.launch({ program: 'app.rb' });
  await eventually(() => editor.annotation('app.rb', 2)).toMatch(/3,0\d\d objects/);
  removeCaptureIn(TMPDIR);
  await editor.prints('was removed, so recording has stopped');
  await expect(editor.send('pause')).rejects.toThrow(PLAIN);
  goOn(cwd);
  const profile = await editor.saved(result);
  expect(profile.run.exitStatus).toBe(0);
  expect(profile.warnings).toMatchObject([{ message: expect.stringMatching(PLAIN), incomplete: true }]);
  expect(figureAt(profile, 'app.rb', 2)).toBeGreaterThanOrEqual(3000);
});

it('a Ruby can start again after all temporary files were removed', async () => {
  const program = `boot = ENV["RUBYOPT"][/-r(\\S+)/, 1]
    system "rm -r $TMPDIR/*"
    sleep 0.02 until File.exist?(boot)
    system "ruby -e print:on"`;
  const { stdout, stderr } = await heapline(['run', 'ruby', '-e', program], {
    cwd: scratch(),
    env: { TMPDIR: scratch() },
  });
  expect(stdout).toBe('on');
  expect(stderr).toMatch(PLAIN);
});
