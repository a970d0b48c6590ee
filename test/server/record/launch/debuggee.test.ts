// Needs gems.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../../support/scratch';
import { eventually } from './background';
import { figureAt, GEM_TOOLS_PATH, startEditor } from './session';

const APP = `KEPT = Array.new(3000) { Object.new }
count = KEPT.size
count += 1
Array.new(2000) { Object.new }`;

/** The editor's side of the debug adapter protocol, as much as these tests need. */
function connect(socketPath: string) {
  const socket = net.connect(socketPath).on('error', () => {});
  let [heard, seq] = ['', 0];
  socket.setEncoding('utf8').on('data', (text) => (heard += text));
  return {
    stops: (count: number) => eventually(() => heard.split('"event":"stopped"').length - 1).toBe(count),
    async request(command: string, args: object = {}) {
      const body = JSON.stringify({ type: 'request', seq: ++seq, command, arguments: args });
      socket.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
      await eventually(() => heard).toContain(`"request_seq":${seq},"success":true`);
    },
  };
}

// Each command is the one that the debugger's own extension runs.
test.each([
  ['rdbg', { script: 'app.rb' }, ['rdbg', '--command', '--open', '--stop-at-load', '--', 'ruby', 'app.rb']],
  ['ruby_lsp', { program: 'ruby app.rb' }, ['bundle', 'exec', 'rdbg', '--open', '--command', '--', 'ruby', 'app.rb']],
])("%s: figures show at a breakpoint, without the debugger's own", async (type, fields, [program, ...args]) => {
  const cwd = scratch({ 'app.rb': APP, Gemfile: 'gem "debug"' });
  const editor = await startEditor(cwd);
  const result = editor.recordDebuggee({ type, request: 'launch', heapline: true, ...fields });
  const { env } = await editor.event('environment');
  expect(env).not.toHaveProperty('HOME');

  const socketPath = path.join(cwd, 'debug.sock');
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env, PATH: GEM_TOOLS_PATH, RUBY_DEBUG_SOCK_PATH: socketPath },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const exited = once(child, 'exit');
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  await eventually(() => said).toContain('wait for debugger connection');
  // It says so before it has made the socket.
  await eventually(() => existsSync(socketPath)).toBe(true);

  const debug = connect(socketPath);
  await debug.request('initialize', { adapterID: type });
  await debug.request('launch', { localfs: true });
  await debug.request('setBreakpoints', { source: { path: path.join(cwd, 'app.rb') }, breakpoints: [{ line: 2 }] });
  await debug.request('configurationDone');
  await debug.stops(1);
  await eventually(() => editor.annotation('app.rb', 1)).toMatch(/3,0\d\d objects/);
  expect(await editor.annotation('app.rb', 4)).toBeUndefined();
  await editor.send('collect');

  await debug.request('stackTrace', { threadId: 1 });
  await debug.request('evaluate', { frameId: 1, context: 'repl', expression: 'Array.new(50_000) { Object.new }.size' });
  await debug.request('next', { threadId: 1 });
  await debug.stops(2);
  await debug.request('continue', { threadId: 1 });
  await exited;
  await editor.stop();

  const profile = await editor.saved(result);
  // Ruby itself makes a few inline caches on any line.
  expect(figureAt(profile, 'app.rb', 2) + figureAt(profile, 'app.rb', 3)).toBeLessThan(15);
  expect(figureAt(profile, 'app.rb', 4)).toBeGreaterThanOrEqual(2000);
  // Bundler's setup is the program's own.
  if (type === 'rdbg') expect(profile.rows.figures.objects!.reduce((sum, count) => sum + count)).toBeLessThan(6000);
  expect(profile.warnings).toContainEqual(expect.objectContaining({ code: 'debugger-left-out' }));
});
