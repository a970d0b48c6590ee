import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

const editor = useEditor({
  name: 'blog',
  copy: 'examples/graphql',
  settings: { 'heapline.metric': 'objects', 'editor.occurrencesHighlight': 'off', 'editor.fontSize': 13 },
});

test("the explorer's menu profiles a GraphQL query, and its wasteful resolver is the top hotspot", async () => {
  await editor.openFile('main.rb');
  await editor.line('require_relative').waitFor();
  const file = editor.page.locator('.explorer-folders-view .monaco-list-row', { hasText: 'main.rb' });
  await editor.chooseFromMenu('Profile allocations', () => file.click({ button: 'right' }));
  await expect.poll(() => editor.treeRows('Recent profiles'), { timeout: 200_000 }).toHaveLength(1);
  await expect.poll(async () => (await editor.treeRows())[0]).toMatch(/^schema\.rb:7 [\d.]+[kM] objects/);

  await editor.treeRow('schema.rb:7').click();
  await expect.poll(async () => (await editor.annotations())[7]).toMatch(/^[\d.]+[kM] objects · [\d.]+ MB/);
  await expect.poll(editor.codeLenses).toContainEqual(expect.stringMatching(/objects \(\d+%\)/));
});

// The README's screenshot is tmp/screenshots/hotspot-dark.png.
test('each theme gives the hot line a colour of its own', async () => {
  await editor.runCommand('View: Toggle Panel Visibility');
  await editor.page.setViewportSize({ width: 1360, height: 760 });
  await editor.widenSidebar(70);
  await editor.treeRow('schema.rb:7').click();
  await editor.page.keyboard.press('Escape');
  await editor.line('BlogSchema').click({ position: { x: 1, y: 5 } });
  const colours = new Set<string>();
  for (const theme of ['light', 'high-contrast', 'dark'] as const) {
    await editor.setTheme(theme);
    await editor.page.mouse.move(200, 50);
    await expect.poll(async () => colours.has(await editor.annotationColour('labels.order'))).toBe(false);
    colours.add(await editor.annotationColour('labels.order'));
    await editor.screenshot(`hotspot-${theme}`);
  }
});
