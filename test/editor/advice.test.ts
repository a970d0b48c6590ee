import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

// Without Bundler, which would resolve the example's Gemfile over the network.
const editor = useEditor({
  name: 'blog',
  copy: 'examples/graphql',
  prepare: (folder) => rmSync(path.join(folder, 'Gemfile')),
});

const RESOLVER = 7;

const savedRuns = async () => (await editor.treeRows('Recent profiles')).length;
const resolverFigures = async () => (await editor.annotations())[RESOLVER] ?? '';

test('profile, take the pluck fix, profile again, and read the gain inline', async () => {
  await editor.openFile('main.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(savedRuns).toBe(1);
  await expect.poll(editor.debugConsole).toMatch(/% of CPU time in GC/);

  await editor.openFile('app/schema.rb', RESOLVER);
  await editor.page.locator('.editor-instance .squiggly-info').waitFor();
  await expect.poll(resolverFigures).toMatch(/MB · \d+k objects/);
  await editor.runCommand('View: Focus Problems');
  await expect
    .poll(() => editor.texts('.markers-panel .marker-message-line'))
    .toEqual([expect.stringMatching(/builds a whole record .* only `name`: [\d.]+ MB/)]);
  await editor.openFile('app/schema.rb', RESOLVER);

  await editor.runCommand('Quick Fix...');
  await editor.page.locator('.action-widget .monaco-list-row', { hasText: 'Use pluck(:name)' }).waitFor();
  await editor.screenshot('advice-quick-fix');
  await editor.page.keyboard.press('Enter');
  await editor.line('pluck(:name)').waitFor();

  await editor.runCommand('Heapline: Run again');
  await expect.poll(savedRuns).toBe(2);
  await editor.openFile('app/schema.rb', RESOLVER);
  await expect.poll(resolverFigures).toMatch(/−[\d.]+ MB, −[5-9]\d%/);
  expect(editor.read('app/schema.rb')).toContain('    object.labels.order(:name).pluck(:name)\n');
  await expect.poll(() => editor.page.locator('.editor-instance .squiggly-info').count()).toBe(0);
  await editor.screenshot('advice-gain');
});

test('the CodeLens on a test profiles its body alone', async () => {
  await editor.openFile('test/schema_test.rb');
  await expect
    .poll(async () => (await editor.codeLenses()).filter((it) => it === 'Profile allocations'))
    .toHaveLength(2);
  await editor.clickCodeLens('Profile allocations', 1);
  await expect.poll(savedRuns).toBe(3);
  await editor.openFile('test/schema_test.rb');
  // Line 2 boots the application, and line 6 is the other test's query.
  await expect
    .poll(
      async () =>
        Object.keys(await editor.annotations())
          .map(Number)
          .sort((a, b) => a - b)[0],
    )
    .toBe(14);
  await editor.screenshot('test-lens');
});
