import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

const EXPORT = `def export
  rows = Array.new(6000) { |n| "row #{n} ".ljust(10_000) }
  rows.sum { |row| (row * 3).size }
end
sleep 0.1 until File.exist?("go") || !File.exist?("wait")
Heapline.unit("Export <b>") { export }
`;

const ARENAS = `done = Queue.new
PINS = []
10.times do
  Thread.new { pages = Array.new(900) { "p" * 9000 }; PINS << ("s" * 9000); pages.each(&:clear); done << 1; sleep }
  done.pop
end
`;

const editor = useEditor({ files: { 'export.rb': EXPORT, 'arenas.rb': ARENAS, wait: '' } });

const texts = async (selector: string) =>
  (await editor.webview().locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());

test('the page follows a run, which then opens on its peak', async () => {
  await editor.openFile('export.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(() => editor.annotations()).toHaveProperty('5');
  await editor.runCommand('Heapline: Why is my process so big?');
  await expect.poll(() => texts('.summary')).toEqual([expect.stringContaining('when last surveyed')]);

  editor.write('go', '');
  await expect.poll(() => texts('.summary')).toEqual([expect.stringContaining('at the end')]);
  expect((await texts('.finding'))[0]).toMatch(/^Export <b> held [\d.]+ MB at once, from export\.rb:2\.$/);
  expect(await texts('.calls tbody tr')).toEqual([expect.stringContaining('Export <b> (first call)')]);
  expect(await texts('.legend .label')).toEqual(expect.arrayContaining(['Objects from work', 'Private']));
  await expect.poll(async () => (await editor.annotations())[2]).toMatch(/[\d.]+ MB at the peak/);
  await editor.runCommand('View: Toggle Panel Visibility');
  for (const theme of ['light', 'high-contrast', 'dark'] as const) {
    await editor.setTheme(theme);
    await editor.webview().locator(`body.vscode-${theme}`).waitFor();
    await editor.screenshot(`memory-${theme}`);
  }
});

test('a setting is tried in a second run, and measured', async () => {
  await editor.runCommand('View: Focus First Editor Group');
  await editor.openFile('arenas.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await editor.webview().getByRole('button', { name: 'Run again with MALLOC_ARENA_MAX=2, and compare' }).click();
  await expect
    .poll(() => texts('.outcome'))
    .toEqual([expect.stringMatching(/^MALLOC_ARENA_MAX=2 helps\. .* MB → .* MB, −\d+%/)]);
  await editor.screenshot('memory-setting');
});
