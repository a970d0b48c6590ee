import { spawn } from 'node:child_process';
import { readdirSync, statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { cachePath } from '../../../../server/base/install-paths';
import { AttachableRunsRequest } from '../../../../server/protocol/launch';
import { isAlive } from '../../../../server/record/launch/process-tree';
import { heapline } from '../../../support/cli';
import { scratch } from '../../../support/scratch';
import { eventually, heaplineInBackground } from '../launch/background';
import { figureAt, startEditor } from '../launch/session';

const APP = `$stdout.sync = true
KEPT = Array.new(3000) { Object.new }
puts "ready"
Array.new(2000) { Object.new } && puts("served") while gets`;

/** An environment whose list of runs is empty, but which shares the built tracker. */
async function newUser() {
  const cache = scratch();
  await heapline(['run', 'ruby', '-e', '1'], { cwd: scratch() });
  for (const name of readdirSync(cachePath()))
    if (name !== 'running') symlinkSync(cachePath(name), path.join(cache, name));
  return { HEAPLINE_CACHE_DIR: cache, TMPDIR: scratch() };
}

test('the editor finds a run in a terminal, commands it, lets go of it, and gets its final profile', async () => {
  const [cwd, env] = [scratch({ 'app.rb': APP }), await newUser()];
  const editor = await startEditor(cwd, { env });
  await expect(editor.attach({})).rejects.toThrow('No program is being recorded');
  const terminal = heaplineInBackground(['run', '--live', 'ruby', 'app.rb'], { cwd, env });
  await terminal.prints('ready');
  expect(await editor.request(AttachableRunsRequest)).toMatchObject([{ command: 'ruby app.rb', cwd }]);
  expect(statSync(path.join(env.HEAPLINE_CACHE_DIR, 'running')).mode & 0o777).toBe(0o700);

  const first = editor.attach({});
  await eventually(() => editor.annotation('app.rb', 2)).toMatch(/3,0\d\d objects/);
  await editor.stop();
  expect(figureAt(await editor.saved(first), 'app.rb', 2)).toBeGreaterThanOrEqual(3000);
  expect(await editor.shown()).toMatchObject({ live: false, complete: false });

  const second = editor.attach({});
  await eventually(editor.shown).toMatchObject({ live: true });
  await editor.send('reset');
  terminal.child.stdin!.end('go\n');
  const profile = await editor.saved(second);
  expect(figureAt(profile, 'app.rb', 2)).toBe(0);
  expect(figureAt(profile, 'app.rb', 4)).toBeGreaterThanOrEqual(2000);
  expect(await editor.shown()).toMatchObject({ complete: true, run: { exitStatus: 0 } });
  expect(await editor.request(AttachableRunsRequest)).toEqual([]);
});

test('a shared capture folder and a path mapping show a program from elsewhere on the local files', async () => {
  const [there, here] = [scratch({ 'app.rb': APP }), scratch({ 'service/app.rb': APP, 'app.rb': APP })];
  const args = ['run', '--live', '--capture-dir', path.join(here, 'shared'), 'ruby', 'app.rb'];
  const editor = await startEditor(here, { env: { HEAPLINE_CACHE_DIR: scratch() } });
  await expect(editor.attach({ captureDir: 'shared' })).rejects.toThrow('No program is being recorded in');
  const terminal = heaplineInBackground(args, { cwd: there });
  await terminal.prints('ready');

  const result = editor.attach({ captureDir: 'shared', pathMappings: { [there]: 'service' } });
  await eventually(() => editor.annotation('service/app.rb', 2)).toMatch(/3,0\d\d objects/);
  expect(await editor.annotations('app.rb')).toEqual([]);
  await editor.send('collect');
  terminal.child.stdin!.end();
  expect((await editor.saved(result)).run.root).toBe(path.join(here, 'service'));
});

test('heapline watch picks among runs, sends a command, and follows one to its end', async () => {
  const [cwd, env] = [scratch({ 'app.rb': APP }), await newUser()];
  const [chosen, other] = [1, 2].map(() => heaplineInBackground(['run', '--paused', 'ruby', 'app.rb'], { cwd, env }));
  await Promise.all([chosen.prints('ready'), other.prints('ready')]);
  expect((await heapline(['watch'], { env })).stderr).toContain(`--pid ${chosen.child.pid}  ruby app.rb`);
  process.kill(-other.child.pid!, 'SIGKILL');
  await other.status;

  expect(await heapline(['watch', '--send', 'resume'], { env })).toMatchObject({ status: 0 });
  const watch = heaplineInBackground(['watch', '--pid', String(chosen.child.pid)], { env });
  await eventually(() => watch.output.stderr).toContain('Watching ruby app.rb');
  chosen.child.stdin!.end('go\n');
  expect(await watch.status).toBe(0);
  expect(watch.output.stdout).toContain('app.rb:4');
  expect(watch.output.stdout).not.toContain('app.rb:2');
});

test('a Node.js process is watched through its inspector, and left running', async () => {
  const source =
    'function fill() {\n  return Array.from({ length: 5e4 }, (_, i) => ({ i }));\n}\nsetInterval(fill, 50);';
  const cwd = scratch({ 'app.js': source });
  const node = spawn(process.execPath, ['--inspect=127.0.0.1:0', 'app.js'], { cwd });
  onTestFinished(() => void node.kill('SIGKILL'));
  let said = '';
  node.stderr.on('data', (text) => (said += text));
  await eventually(() => said).toMatch(/:\d+\//);

  const editor = await startEditor(cwd);
  const result = editor.attach({ port: Number(/:(\d+)\//.exec(said)![1]) });
  await eventually(async () => (await editor.annotations('app.js'))[0]?.text).toContain('estimate');
  await editor.stop();
  expect((await editor.saved(result)).run.runtime).toBe('node');
  expect(isAlive(node.pid!)).toBe(true);
});
