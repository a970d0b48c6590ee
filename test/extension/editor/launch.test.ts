import { expect, test } from 'vitest';
import { isAlive } from '../../../server/record/launch/process-tree';
import { gemEnv } from '../../native/api/programs';
import { useEditor } from './harness/editor';

const editor = useEditor({
  roots: ['shop', 'tools'],
  files: {
    'shop/report.rb': 'ROWS = Array.new(3000) { Object.new }\nputs "report in #{File.basename(Dir.pwd)}"\n',
    'shop/serve.rb': 'KEPT = Array.new(2000) { Object.new }\nputs "child #{fork { sleep }}"\nsleep\n',
    'tools/report.rb': 'puts "the wrong report"\n',
    'tools/far.rb': 'FAR = Array.new(4000) { Object.new }\n',
    'tools/.vscode/settings.json': '{ "heapline.containerCommand": "sh enter" }',
  },
});

const isIdle = () => expect.poll(() => editor.page.locator('.debug-toolbar:visible').count()).toBe(0);

test('Profile allocations runs the file in its own folder, and shows its output and figures', async () => {
  await editor.openFile('shop/report.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(editor.debugConsole).toMatch(/report in shop.*report\.rb:1/s);
  await expect.poll(() => editor.annotations()).toMatchObject({ 1: expect.stringMatching(/3,0\d\d objects/) });
  await isIdle();
  await editor.screenshot('launch-finished');
});

test('Run again saves the edit first', async () => {
  await editor.openFile('shop/report.rb', 2);
  await editor.page.keyboard.type('puts :edited; ');
  await editor.runCommand('Heapline: Run again');
  await expect.poll(editor.debugConsole).toContain('edited');
  await isIdle();
});

test('a typed command that does not exist says so', async () => {
  await editor.runCommand('Heapline: Profile a command');
  await editor.answer('nosuch --flag');
  await expect.poll(editor.toasts).toContainEqual(expect.stringContaining('"nosuch" was not found'));
  await isIdle();
});

test('F5 works with no launch.json, and Restart and Stop each end every process and show the profile', async () => {
  await editor.openFile('shop/serve.rb');
  await editor.page.keyboard.press('F5');
  const newestChild = async () => Number([...(await editor.debugConsole()).matchAll(/child (\d+)/g)].at(-1)?.[1] ?? 0);
  await expect.poll(newestChild).not.toBe(0);
  const first = await newestChild();
  await editor.page.locator('.debug-toolbar a[aria-label^="Restart"]').click();
  await expect.poll(newestChild).not.toBeOneOf([0, first]);
  const second = await newestChild();
  await editor.page.locator('.debug-toolbar a[aria-label^="Stop"]').click();
  await isIdle();
  await expect.poll(() => [first, second].filter(isAlive)).toEqual([]);
  await expect.poll(editor.debugConsole).toContain('serve.rb:1');
  await expect.poll(() => editor.annotations()).toMatchObject({ 1: expect.stringMatching(/2,0\d\d objects[^(]*$/) });
});

test('Profile allocations goes through the container command, and Open a profile offers the run again', async () => {
  const { RUBYLIB } = await gemEnv();
  const enter = `exec env -i PATH="$PATH" RUBYLIB='${RUBYLIB}' RUBYOPT=-rheapline/record "$@"`;
  editor.write('tools/enter', enter);
  const figures = { 1: expect.stringMatching(/4,0\d\d objects/) };
  await editor.openFile('tools/far.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(() => editor.annotations()).toMatchObject(figures);
  await isIdle();

  await editor.runCommand('Heapline: Clear the profile');
  await expect.poll(() => editor.annotations()).toEqual({});
  await editor.runCommand('Heapline: Open a profile');
  await expect
    .poll(() => editor.texts('.quick-input-list-row'))
    .toContainEqual(expect.stringContaining('tools/tmp/heapline'));
  await editor.screenshot('open-recorded-run');
  await editor.pick('The newest run in tools/tmp/heapline');
  await expect.poll(() => editor.annotations()).toMatchObject(figures);
});
