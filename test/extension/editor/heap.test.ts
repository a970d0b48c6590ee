import { expect, test } from 'vitest';
import { CACHE, lineOf } from '../../server/analysis/heap/programs';
import { heapline, run } from '../../support/cli';
import { useEditor } from './harness/editor';

const ITEMS = 'Cache::ENTRIES → Hash → Entry → @items → Array';

const APP = `${CACHE}
LABELS = Array.new(700) { "<img src=x onerror=alert(1)>".dup }
`;

const DUMPING = `require "objspace"
ObjectSpace.trace_object_allocations_start
require_relative "app"
%w[1.json 2.json].each do |name|
  GC.start
  File.open(name, "w") { ObjectSpace.dump_all(output: _1) }
  Cache.fill(500...700)
end
`;

const WAITING = `require_relative "app"
puts "filled"
sleep
`;

const editor = useEditor({
  files: { 'app.rb': APP, 'dumping.rb': DUMPING, 'waiting.rb': WAITING },
  async prepare(cwd) {
    await heapline(['run', '--heap-strings', '-o', 'app.heapline', '--', 'ruby', 'app.rb'], { cwd });
    await run('ruby', ['dumping.rb'], { cwd });
  },
});

const page = () => editor.webview().locator('#app');
const pageText = () => page().innerText();

test('shows why a line is retained, in its hover and in a page', async () => {
  await editor.runCommand('Heapline: Open a profile');
  await editor.chooseFile('app.heapline');
  await expect.poll(() => editor.annotations()).toHaveProperty(String(lineOf(APP, 'items')));
  expect(await editor.hover('app.rb', lineOf(APP, 'items'))).toContain(`Retained through ${ITEMS}`);
  await editor.screenshot('heap-hover');
  await editor.page.keyboard.press('Escape');

  await editor.runCommand('Heapline: Why is this retained?');
  await expect.poll(pageText).toContain(`What retains objects from app.rb:${lineOf(APP, 'items')}`);
  expect(await page().locator('summary code').allInnerTexts()).toEqual([ITEMS]);
  await editor.screenshot('heap-why');
});

test('answers for a row of the sidebar', async () => {
  const row = editor.treeRow(`app.rb:${lineOf(APP, 'entries')}`);
  await row.hover();
  await row.getByRole('button', { name: 'Why is this retained?' }).click();
  await expect.poll(() => page().locator('summary code').allInnerTexts()).toEqual(['Cache::ENTRIES → Hash → Entry']);
});

test('shows the census, with strings as text, and goes on to a class', async () => {
  await editor.runCommand('Heapline: Show heap census');
  await expect.poll(pageText).toContain('"<img src=x onerror=alert(1)>"');
  expect(await page().locator('img').count()).toBe(0);
  await editor.screenshot('heap-census');
  await page().getByRole('button', { name: 'Entry', exact: true }).click();
  await expect.poll(pageText).toContain('What retains Entry objects');
});

test('diffs two dumps', async () => {
  await editor.runCommand('Heapline: Compare heap dumps');
  await editor.pick('Two dumps');
  for (const [which, file] of Object.entries({ first: '1.json', second: '2.json' })) {
    await editor.page.locator('.quick-input-title', { hasText: which }).waitFor();
    await editor.chooseFile(file);
  }
  await expect.poll(pageText).toMatch(/Cache → \(constant or variable\) → Hash → Entry\s+200 objects/);
  await expect
    .poll(() => editor.annotations())
    .toHaveProperty(String(lineOf(APP, 'items')), expect.stringContaining('retained'));
  expect(await editor.paletteCommands()).not.toContain('Show GC timeline');
  await editor.screenshot('heap-diff');

  await editor.reload();
  await expect.poll(pageText, { timeout: 120_000 }).toMatch(/Hash → Entry\s+200 objects/);
  await editor.screenshot('heap-diff-reloaded');
});

test('takes a snapshot of a running program that has none', async () => {
  await editor.openFile('waiting.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(editor.debugConsole).toContain('filled');
  await expect.poll(editor.statusBar).toContain('so far');
  await editor.runCommand('Heapline: Show heap census');
  await page().getByRole('button', { name: 'Entry', exact: true }).waitFor();
  await page().getByRole('button', { name: 'Largest holders' }).click();
  await expect.poll(pageText).toContain('Cache::ENTRIES → Hash');
  await editor.screenshot('heap-live');
  await editor.runCommand('Heapline: Stop profiling');
});
