import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

const SERVER = `class Renderer
  PAGES = []

  def render(id)
    Array.new(300) { |i| { row: i } }
    PAGES << ("page #{id}" * 40_000)
  end
end

renderer = Renderer.new
(1..).each do |id|
  renderer.render(id) if Renderer::PAGES.size < 1500
  break if File.exist?("stop")
  sleep 0.1
end
`;

const editor = useEditor({
  files: { 'server.rb': SERVER },
  settings: { 'heapline.leaks.increases': 3, 'heapline.leaks.intervalSeconds': 0.5 },
});

const page = () => editor.webview().locator('#app');
const pageText = () => page().innerText();
const HOLDER = 'Renderer::PAGES → Array → String';

async function screenshots(name: string): Promise<void> {
  for (const theme of ['light', 'high-contrast', 'dark'] as const) {
    await editor.setTheme(theme);
    await editor.screenshot(`${name}-${theme}`);
  }
}

test('a leak of bytes shows in a message, the status bar and above its line, with the class that grows', async () => {
  await editor.openFile('server.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect
    .poll(editor.toasts)
    .toEqual([expect.stringMatching(/^Possible leak at server\.rb:6: \+[\d.]+ MB \(String\)\.$/)]);
  await expect.poll(editor.statusBar).toContain('Possible leak: server.rb:6');
  await expect
    .poll(editor.codeLenses)
    .toContainEqual(expect.stringMatching(/Possible leak: \+[\d.]+ MB \(String\)\. Why is this retained\?$/));
  await screenshots('leak-found');
});

test('asking why takes a snapshot, which names the holder', async () => {
  await editor.runCommand('Notifications: Show Notifications');
  await editor.page.locator('.notifications-center .monaco-button', { hasText: 'Why is this retained?' }).click();
  await expect.poll(pageText).toContain(HOLDER);
  await editor.runCommand('Notifications: Clear All Notifications');
  await editor.screenshot('leak-holder');
});

test('the run ends with a verdict, and the status bar still leads to the line', async () => {
  editor.write('stop', '');
  await expect.poll(editor.debugConsole).toMatch(/Found 1 possible leak:\s+server\.rb:6: Possible leak: live bytes/);
  await editor.runCommand('View: Close All Editors');
  await editor.page.locator('.statusbar-item', { hasText: 'Possible leak' }).click();
  await editor.page.locator('[id="status.editor.selection"]', { hasText: 'Ln 6,' }).waitFor();
});

test('a finished run without a snapshot is run again with one, for the line as it is now', async () => {
  await editor.runCommand('Heapline: Run again');
  await expect.poll(editor.statusBar).not.toMatch(/Possible leak|so far/);
  editor.write('server.rb', `# frozen_string_literal: true\n${SERVER}`);
  await editor.line('frozen_string_literal').waitFor();
  await editor.openFile('server.rb', 7);
  await editor.runCommand('Heapline: Why is this retained?');
  const button = page().getByRole('button', { name: 'Run again with a snapshot' });
  await button.waitFor();
  await screenshots('leak-rerun');
  await button.click();
  await expect.poll(pageText).toContain(HOLDER);
  expect(await pageText()).toContain('What retains objects from server.rb:7');
});
