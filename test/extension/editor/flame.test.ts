import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { writeProfile } from '../../../server/model/profile/file';
import { sampleProfile } from '../../server/formats/sample';
import { heapline } from '../../support/cli';
import { useEditor } from './harness/editor';

const editor = useEditor({
  files: { 'app.rb': Array.from({ length: 9 }, (_, index) => `step_${index + 1}\n`).join('') },
  async prepare(folder) {
    const warnings = [{ code: 'killed', message: 'The program was <b>killed</b>.', incomplete: true }];
    await writeProfile(path.join(folder, 'shop.heapline'), { ...sampleProfile(folder), warnings });
  },
});

const labels = (page: Pick<ReturnType<typeof editor.webview>, 'locator'> = editor.webview()) =>
  page.locator('.cell').evaluateAll((cells) => cells.map((cell) => cell.ariaLabel!.split(', ')[0]));
const cell = (text: string) => editor.webview().locator('.cell', { hasText: text }).first();
const selected = () => editor.webview().locator('[aria-selected]').getAttribute('aria-label');

test('shows own code with libraries folded, the caveats, and names as text', async () => {
  await editor.runCommand('Heapline: Open a profile…');
  await editor.chooseFile('shop.heapline');
  await editor.line('step_1').waitFor();
  // The graph takes the group that is active, and a zoom moves the source in another.
  await editor.runCommand('View: New Editor Group to the Right');
  await editor.runCommand('Heapline: Show flame graph');

  await expect.poll(labels).toEqual(expect.arrayContaining(['Shop#list', 'Relation#each …', 'block in Shop#list']));
  expect((await labels()).join()).toContain('<img src=x onerror=alert(1)></script>');
  expect(await editor.webview().locator('header').innerText()).toMatch(/1 kB \(incomplete\)[^]*<b>killed<\/b>/);
  expect(await editor.webview().locator('img, b').count()).toBe(0);
});

test('a click zooms in and opens the line', async () => {
  await cell('Shop#sum').click();
  await expect.poll(labels).not.toContain('Shop#list');
  expect(await cell('<img src=x onerror').count()).toBe(1);
  await expect.poll(() => editor.texts('.editor-instance .line-numbers.active-line-number')).toEqual(['6']);
  expect(await selected()).toBe('Shop#sum, app.rb:6, 290 B (incomplete) · 29% of the total');
});

test('the keyboard zooms, moves, searches and opens source', async () => {
  const press = (key: string) => editor.page.keyboard.press(key);
  await editor.webview().getByRole('tree').press('Escape');
  await expect.poll(labels).toContain('Shop#list');
  await press('ArrowDown');
  await press('ArrowRight');
  await expect.poll(selected).toMatch(/^Shop#sum/);

  await press('/');
  await editor.page.keyboard.type('array#');
  await expect.poll(() => editor.webview().getByRole('status').innerText()).toBe('600 B · 60% match');
  await press('Enter');
  await expect.poll(selected).toMatch(/^Relation#each …/);
  await press('Escape');
  await press('ArrowDown');
  await press('o');
  await expect.poll(() => editor.texts('.editor-instance .line-numbers.active-line-number')).toEqual(['3']);
});

test('unfolds, inverts, and shares its metric with the other views', async () => {
  await editor.webview().getByLabel('Fold libraries').click();
  await expect.poll(labels).toContain('Array#each');
  await editor.webview().getByLabel('Inverted').click();
  await expect.poll(async () => (await labels())[1]).toBe('Record.load');

  await editor.webview().getByLabel('Metric').selectOption('objects');
  await expect.poll(() => cell('Record.load').getAttribute('aria-label')).toContain('65 objects');
  await expect.poll(async () => (await editor.annotations())[2]).toMatch(/^\W*50 objects/);
});

test('the export command writes a file', async () => {
  await editor.line('step_1').click();
  await editor.runCommand('Heapline: Export the profile…');
  await editor.pick('folded');
  // The dialog shows its button before it has the name.
  await expect
    .poll(() => editor.page.locator('.quick-input-widget input[type=text]').inputValue())
    .toMatch(/\.folded$/);
  await editor.page
    .locator('.quick-input-widget .quick-input-action', { hasText: 'Export' })
    .or(editor.page.locator('.quick-input-widget .quick-input-action', { hasText: 'OK' }))
    .click();
  await expect.poll(() => editor.read('profile.folded')).toContain('Shop#list (app.rb:2) 10\n');
});

test('report --format html is the same graph, in a page that loads nothing', async () => {
  const args = ['report', 'shop.heapline', '--format', 'html', '--sort', 'objects'];
  editor.write('flame.html', (await heapline(args, { cwd: editor.folder })).stdout);
  const page = await editor.page.context().newPage();
  onTestFinished(() => page.close());
  const [requests, errors]: string[][] = [[], []];
  page.on('request', (request) => requests.push(request.url()));
  page.on('console', (message) => errors.push(message.text())).on('pageerror', ({ message }) => errors.push(message));
  await page.goto(pathToFileURL(editor.path('flame.html')).href);

  await expect.poll(() => page.locator('.total').innerText()).toBe('100 objects (incomplete)');
  expect((await labels(page)).join()).toContain('<img src=x onerror=alert(1)></script>');
  await page.getByLabel('Metric').selectOption('bytes');
  await page.locator('.cell', { hasText: 'Shop#sum' }).click();
  await expect.poll(() => page.locator('.details').innerText()).toMatch(/290 B/);
  expect(await labels(page)).not.toContain('Shop#list');
  expect({ requests, errors }).toEqual({ requests: [page.url()], errors: [] });
});
