import path from 'node:path';
import { expect, test } from 'vitest';
import { TEST_CACHE } from '../../../scripts/test-cache.js';
import { heaplineInBackground } from '../../server/record/launch/background';
import { useEditor } from './harness/editor';

const SERVER = `BOOTED = Array.new(5000) { Object.new }
SESSIONS = []

def handle(id)
  Array.new(500) { |i| "row #{i}" }
  SESSIONS.concat(Array.new(200) { "session #{id}" })
end

puts "listening"
(1..).each do |id|
  handle(id) if File.exist?("traffic")
  sleep 0.05
end
`;

const editor = useEditor({
  files: { 'server.rb': SERVER },
  settings: { 'heapline.leaks.increases': 3, 'heapline.leaks.intervalSeconds': 0.5 },
});

const lines = async () => Object.keys(await editor.annotations());

test('figures appear while the program runs, and Reset leaves its boot out', async () => {
  await editor.openFile('server.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(() => editor.annotations()).toMatchObject({ 1: expect.stringMatching(/5,0\d\d objects/) });
  await editor.runCommand('Heapline: Reset the figures');
  await expect.poll(lines).not.toContain('1');
});

test('Pause and Resume take turns, and the sidebar follows the traffic', async () => {
  await editor.page.locator('.debug-toolbar a[aria-label^="Pause ("]').click();
  await expect.poll(editor.statusBar).toContain('Recording paused');
  editor.write('traffic', '');
  await editor.runCommand('Heapline: Resume recording');
  await editor.runCommand('Heapline: Focus on Hotspots View');
  const row = editor.page.locator('.sidebar .monaco-list-row', { hasText: 'server.rb:5' });
  const first = await row.innerText();
  await expect.poll(() => row.innerText()).not.toBe(first);
});

test('the leak is marked on its line, with its call path', async () => {
  await editor.page.locator('.squiggly-warning').first().waitFor({ state: 'attached' });
  expect(await editor.hover('server.rb', 6)).toMatch(/Possible leak.*server\.rb:6 ← server\.rb:11/);
  await editor.screenshot('live-leak');
});

test('the status bar ends the program and keeps what was recorded', async () => {
  await editor.page.locator('.statusbar-item[id$="heapline.run"]').click();
  await editor.pick('Stop profiling');
  await expect.poll(editor.debugConsole).toContain('The program was stopped.');
  expect(await editor.debugConsole()).not.toContain('status 143');
  await expect.poll(lines).toEqual(expect.arrayContaining(['5', '6']));
});

test('Attach finds a heapline run that is going on, and Disconnect leaves it running', async () => {
  editor.write('idle.rb', '$stdout.sync = true\nKEPT = Array.new(6000) { Object.new }\nputs "ready"\nputs gets');
  const env = { HEAPLINE_CACHE_DIR: process.env.HEAPLINE_CACHE_DIR ?? path.join(TEST_CACHE, 'heapline') };
  const terminal = heaplineInBackground(['run', '--live', 'ruby', 'idle.rb'], { cwd: editor.folder, env });
  await terminal.prints('ready');
  await editor.openFile('idle.rb');
  await editor.runCommand('Heapline: Attach to a running program');
  await expect.poll(() => editor.annotations()).toMatchObject({ 2: expect.stringMatching(/6,0\d\d objects/) });

  await editor.page.locator('.debug-toolbar a[aria-label^="Disconnect"]').click();
  await expect.poll(editor.debugConsole).toContain('idle.rb:2');
  terminal.child.stdin!.end('still here');
  expect(await terminal.status).toBe(0);
  expect(terminal.output.stdout).toContain('still here');
});
