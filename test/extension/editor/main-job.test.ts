import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

const editor = useEditor({
  name: 'blog',
  copy: 'examples/graphql',
  settings: { 'heapline.metric': 'objects', 'editor.occurrencesHighlight': 'off', 'editor.fontSize': 13 },
});

const RESOLVER = 7;

const savedRuns = async () => (await editor.treeRows('Recent profiles')).length;
const resolverFigures = async () => (await editor.annotations())[RESOLVER] ?? '';

test("the explorer's menu profiles a GraphQL query, and its wasteful resolver is the top hotspot", async () => {
  await editor.openFile('main.rb');
  await editor.line('require_relative').waitFor();
  const file = editor.page.locator('.explorer-folders-view .monaco-list-row', { hasText: 'main.rb' });
  await editor.chooseFromMenu('Profile allocations', () => file.click({ button: 'right' }));
  await expect.poll(savedRuns, { timeout: 200_000 }).toBe(1);
  await expect.poll(editor.debugConsole).toMatch(/% of CPU time in GC/);
  await expect.poll(async () => (await editor.treeRows())[0]).toMatch(/^[\d.]+[kM] · schema\.rb:7 \d+% of objects/);

  await editor.goToRow('schema.rb:7', 'schema.rb');
  await expect.poll(resolverFigures).toMatch(/^[\d.]+[kM] objects · [\d.]+ MB/);
  await expect.poll(editor.codeLenses).toContainEqual(expect.stringMatching(/objects \(\d+%\)/));
});

test('each theme gives the hot line a colour of its own', async () => {
  await editor.runCommand('View: Toggle Panel Visibility');
  await editor.goToRow('schema.rb:7', 'schema.rb');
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

test('take the pluck fix, profile again, and read the gain inline', async () => {
  await editor.runCommand('Heapline: Choose the metric…');
  await editor.pick('Allocated bytes');
  await editor.openFile('app/schema.rb', RESOLVER);
  await editor.page.locator('.editor-instance .squiggly-info').first().waitFor();
  await expect.poll(resolverFigures).toMatch(/MB · \d+k objects/);
  await editor.runCommand('View: Focus Problems');
  await expect
    .poll(() => editor.texts('.markers-panel .marker-message-line'))
    .toContainEqual(expect.stringMatching(/builds a whole record .* only `name`: [\d.]+ MB/));
  await editor.openFile('app/schema.rb', RESOLVER);

  await editor.chooseQuickFix('Use pluck(:name)');
  await editor.line('pluck(:name)').waitFor();

  await editor.runCommand('Heapline: Run again');
  await expect.poll(savedRuns).toBe(2);
  await editor.openFile('app/schema.rb', RESOLVER);
  await expect.poll(resolverFigures).toMatch(/−[\d.]+ MB, −[5-9]\d%/);
  expect(editor.read('app/schema.rb')).toContain('    object.labels.order(:name).pluck(:name)\n');
  // A query for each article is left, and has no quick fix.
  await editor.runCommand('View: Focus Problems');
  await expect
    .poll(() => editor.texts('.markers-panel .marker-message-line'))
    .toEqual([expect.stringMatching(/N\+1: .*Article#labels` runs 120 queries/)]);
  await editor.screenshot('advice-gain');
});

test('a field has its figures, and a deeper look counts calls and lists what to do', async () => {
  await editor.runCommand('View: Toggle Panel Visibility');
  await expect.poll(editor.codeLenses).toContainEqual(expect.stringMatching(/: 120 resolutions · .* · 120 queries$/));

  await editor.runCommand('Heapline: Look deeper');
  await expect.poll(savedRuns).toBe(3);
  await editor.openFile('app/schema.rb', RESOLVER);
  await expect
    .poll(() => editor.texts('.codelens-decoration'))
    .toContainEqual(expect.stringMatching(/960 calls, 960 distinct/));
  await expect
    .poll(() => editor.treeRows('What to do'))
    .toContainEqual(expect.stringMatching(/^\d+% · N\+1: pluck on Article#labels/));
  await editor.screenshot('deeper-look');
});

test('the CodeLens on a test profiles its body alone', async () => {
  await editor.openFile('test/schema_test.rb');
  await expect
    .poll(async () => (await editor.codeLenses()).filter((it) => it === 'Profile allocations'))
    .toHaveLength(2);
  await editor.clickCodeLens('Profile allocations', 1);
  await expect.poll(savedRuns).toBe(4);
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

  editor.write('test/schema_test.rb', `# A new first line\n${editor.read('test/schema_test.rb')}`);
  await editor.line('A new first line').waitFor();
  await editor.runCommand('Heapline: Run again');
  await expect.poll(savedRuns).toBe(5);
  expect(await editor.debugConsole()).toMatch(/^1 runs/m);
  await editor.screenshot('test-again');
});
