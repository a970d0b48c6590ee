import { expect, test } from 'vitest';
import { copyRailsExample } from '../../support/rails-example';
import { useEditor } from './harness/editor';

const editor = useEditor({
  name: 'library',
  prepare: copyRailsExample,
  settings: { 'editor.occurrencesHighlight': 'off', 'editor.fontSize': 13, 'editor.minimap.enabled': false },
});

const UNITS = 'Requests, jobs and tests';
const units = () => editor.treeRows(UNITS);

test('each page that the server answers appears in the sidebar', async () => {
  await editor.runCommand('Heapline: Profile a command…');
  await editor.answer('bin/rails server --binding 127.0.0.1 --port 0');
  const listening = /Listening on (http:\/\/127\.0\.0\.1:\d+)/;
  await expect.poll(editor.debugConsole, { timeout: 200_000 }).toMatch(listening);
  const address = listening.exec(await editor.debugConsole())![1];
  const visit = async (page: string) => expect((await fetch(address + page)).status).toBe(200);

  await visit('/books/7');
  await expect
    .poll(units)
    .toContainEqual(expect.stringMatching(/kB · BooksController#show 3 queries · 1 call, still cold$/));
  for (let round = 0; round < 3; round++) for (const page of ['/', '/books', '/authors', '/loans']) await visit(page);
  await expect.poll(units).toContainEqual(expect.stringMatching(/LoansController#index .* 3 calls$/));
});

test('a fix is applied and measured while the server runs', async () => {
  await editor.openFile('app/controllers/loans_controller.rb', 5);
  await editor.page.locator('.editor-instance .squiggly-info').first().waitFor();
  await editor.chooseQuickFix('Apply and measure');
  const outcome =
    /^The fix helps: −[\d.]+ MB, −9\d% in GET \/loans\. Its time with recording paused: .*%\. The response is the same\.$/;
  await expect.poll(editor.toasts).toEqual([expect.stringMatching(outcome)]);
  await expect.poll(units).toContainEqual(expect.stringMatching(/Loans.* MB, −9\d% since the edit/));
  await editor.screenshot('page-fix');
  await editor.runCommand('Notifications: Clear All Notifications');
  await editor.runCommand('Heapline: Stop profiling');
  await expect.poll(editor.debugConsole).toContain('Objects/call');
  expect(await editor.debugConsole()).not.toContain('--where');
  expect((await editor.treeRows()).join('\n')).not.toMatch(/config\.ru|application\.rb|environment\.rb/);
});

// The README's picture is tmp/screenshots/request-dark.png.
test("choosing a request shows one call beside the lines, and the action's lens counts its view", async () => {
  await editor.runCommand('View: Toggle Panel Visibility');
  await editor.widenSidebar(110);
  await editor.treeRow('BooksController#index', UNITS).click();
  await expect.poll(editor.activeTab).toContain('index.html.erb');
  await expect.poll(async () => (await editor.annotations())[6]).toMatch(/MB · [\d.]+k objects per call/);
  await expect.poll(editor.statusBar).toContain('per call of BooksController#index');

  await editor.runCommand('View: New Editor Group Above');
  await editor.openFile('app/controllers/books_controller.rb');
  await expect
    .poll(editor.codeLenses)
    .toContainEqual(expect.stringMatching(/MB · [\d.]+k objects · 41 queries per call · 3 calls/));
  await editor.page.mouse.move(700, 20);
  await editor.inEachTheme('request');
});

test('a hotspot follows an edit, and a reload keeps the chosen request', async () => {
  const view = 'app/views/books/index.html.erb';
  editor.write(view, `<%# A new first line %>\n${editor.read(view)}`);
  await expect.poll(() => editor.treeRows()).toContainEqual(expect.stringContaining('index.html.erb:7'));
  await editor.reload();
  await expect.poll(editor.statusBar, { timeout: 120_000 }).toContain('per call of BooksController#index');
  await editor.screenshot('request-reloaded');
});

test('loading is one click away', async () => {
  await editor.treeRow('Loading', UNITS).click();
  await expect.poll(async () => (await editor.treeRows()).slice(0, 4).join('\n')).toMatch(/^Back to work[^]*boot\.rb/m);
  await editor.screenshot('loading');
  await editor.treeRow('Back to work').click();
  await expect.poll(editor.statusBar).toContain('allocated without loading');
});
