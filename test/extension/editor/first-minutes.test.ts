import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

const launch = { type: 'heapline', request: 'launch', name: 'Without Ruby', program: 'main.rb', env: { PATH: '/' } };

const editor = useEditor({
  name: 'shop',
  copy: 'examples/shop',
  settings: { 'debug.console.fontSize': 14, 'debug.console.lineHeight': 0 },
  files: {
    'serve.rb': 'KEPT = Array.new(7000) { Object.new }\nsleep\n',
    'typo.rb': 'require_relative "app/typo"\n',
    'app/typo.rb': 'a = 1\nb = 2\nc = 3 4\n',
    '.vscode/launch.json': JSON.stringify({ configurations: [launch] }),
  },
  prepare() {
    // It fails while storefront.rb has the text of the file `broken`.
    const guard =
      'raise KeyError, "no such card" if File.exist?("broken") && File.read("app/storefront.rb")[File.read("broken")]\n';
    editor.write('main.rb', editor.read('main.rb').replace(/^pages/m, `${guard}pages`));
  },
});

const HOT = 10;
const annotation = (line: number) => async () => (await editor.annotations())[line];
const place = async () => `${await editor.activeTab()}:${/Ln (\d+)/.exec(await editor.statusBar())?.[1]}`;
const runAgain = () => editor.page.locator('.statusbar-item', { hasText: 'Run again' });
const press = (button: string) =>
  editor.page.locator('.notification-toast .monaco-button', { hasText: button }).click();

async function applyAndProfile(): Promise<void> {
  await editor.openFile('app/storefront.rb', HOT);
  await editor.page.locator('.editor-instance .squiggly-info').first().waitFor();
  await editor.chooseQuickFix('Apply and measure');
}

test('a library file is offered the script that uses it, and the result is in view at its hottest line', async () => {
  await editor.openFile('app/storefront.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await editor.page.locator('.quick-input-title', { hasText: 'does nothing by itself' }).waitFor();
  await editor.screenshot('library-file');
  await editor.pick('main.rb');
  await runAgain().waitFor();
  await expect.poll(annotation(HOT)).toMatch(/^[\d.]+ MB · [\d.]+k objects.* ↳ [\d.]+ MB in calls$/);
  await expect.poll(editor.statusBar).toMatch(/main\.rb: [\d.]+ MB allocated[^|]*\| Run again \| By allocated bytes/);
  await expect.poll(() => editor.treeRows('Recent profiles')).toEqual([expect.stringMatching(/^main\.rb [\d.]+ MB/)]);
  expect(await editor.toasts()).toEqual([]);
  await expect.poll(editor.debugConsole).toContain('app/storefront.rb:10');
  expect(await editor.page.locator('.repl .value.warn').count()).toBe(0);
});

test('in each theme the hot line is marked at the gutter and tinted, and no figure is cut off', async () => {
  const mark = editor.page.locator('.editor-instance .view-overlays .cdr[class*="ced-"]');
  const paints = () =>
    mark.evaluateAll((all) =>
      all.map((it) => getComputedStyle(it)).map((it) => [it.borderLeftWidth, it.backgroundColor]),
    );
  await editor.inEachTheme('first-result', async () => {
    await expect.poll(paints).toContainEqual(['3px', expect.not.stringMatching(/, 0\)$/)]);
  });
  expect((await editor.treeRows())[0]).toMatch(/^[\d.]+ MB · storefront\.rb:10 /);
  const { x, width } = (await editor.page.locator('.part.sidebar').boundingBox())!;
  const label = (await editor.treeRow('storefront.rb:10').locator('.label-name').boundingBox())!;
  expect(label.x + label.width).toBeLessThan(x + width);
});

test('a script that only calls other files shows what it caused, and one click leads there', async () => {
  await editor.openFile('main.rb');
  await expect.poll(annotation(7)).toMatch(/↳ [\d.]+ MB in calls$/);
  await expect.poll(editor.codeLenses).toContainEqual(expect.stringContaining('hottest at storefront.rb:10'));
  await editor.screenshot('calls');
  await editor.clickCodeLens('storefront.rb:10');
  await expect.poll(place).toMatch(/^storefront\.rb.*:10$/);
});

test('Next and Previous hotspot walk the ranking', async () => {
  await editor.runCommand('Heapline: Go to the next hotspot');
  await expect.poll(place).toMatch(/^storefront\.rb.*:19$/);
  await editor.page.keyboard.press('Control+Alt+Shift+H');
  await expect.poll(place).toMatch(/^storefront\.rb.*:10$/);
});

test('a run that raises shows its error first, and no gain', async () => {
  editor.write('broken', '');
  await runAgain().click();
  await expect.poll(editor.toasts).toEqual([expect.stringMatching(/^main\.rb failed with KeyError \(no such card\)/)]);
  await expect.poll(editor.statusBar).toContain('main.rb failed with KeyError at main.rb:6');
  expect(await editor.statusBar()).not.toContain('−');
  await expect.poll(() => editor.view('Hotspots').innerText()).toMatch(/no such card.*figures are partial/s);
  await editor.screenshot('failed-run-toast');
  await press('Go to the error');
  await expect.poll(place).toMatch(/^main\.rb.*:6$/);
  await expect.poll(annotation(5)).toMatch(/^↳ [\d.]+ kB in calls \(partial\)$/);
  await editor.inEachTheme('failed-run');
});

test('a fix after which the run fails can be undone', async () => {
  await editor.page.locator('.statusbar-item[id$="heapline.totals"]').click();
  await press('Show the baseline');
  editor.write('broken', 'html << row');
  await applyAndProfile();
  await expect.poll(editor.toasts).toEqual([expect.stringMatching(/^With the fix, the run fails with KeyError/)]);
  expect(editor.read('app/storefront.rb')).toContain('html << row');
  await editor.screenshot('fix-failed');
  await press('Undo the fix');
  await expect.poll(() => editor.read('app/storefront.rb')).toContain('html += row');
  await expect.poll(annotation(HOT)).toMatch(/^[\d.]+ MB/);
});

test('"Apply and measure" shows the gain on the line, against the last good run', async () => {
  rmSync(editor.path('broken'));
  await applyAndProfile();
  // The shop keeps every page, and a string that was appended to has spare capacity.
  await expect
    .poll(editor.toasts)
    .toEqual([
      expect.stringMatching(
        /^The fix helps, at a cost\. Line 10: −[\d.]+ MB, −9.* but \+[\d.]+ MB retained\. The output is the same\.$/,
      ),
    ]);
  await expect.poll(annotation(HOT)).toMatch(/^−[\d.]+ MB, −9/);
  await editor.screenshot('fix-gain-toast');
  await editor.runCommand('Notifications: Clear All Notifications');
  await editor.inEachTheme('fix-gain');
});

test('the flame graph has the whole width', async () => {
  await editor.runCommand('Heapline: Show flame graph');
  await editor.webview().locator('.cell.own').first().waitFor();
  expect(await editor.page.locator('.editor-group-container').count()).toBe(1);
  await editor.screenshot('flame-width');
  await editor.page.locator('.tab.active').click({ button: 'middle' });
});

test('a reload keeps the comparison', async () => {
  await editor.reload();
  await expect.poll(annotation(HOT)).toMatch(/^−[\d.]+ MB, −9/);
});

test('a run has no toast, and a reload keeps what it had recorded', async () => {
  await editor.openFile('serve.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(annotation(1)).toMatch(/7,0\d\d objects/);
  await expect.poll(editor.statusBar).toContain('| Recording |');
  expect(await editor.toasts()).toEqual([]);
  await editor.screenshot('recording');
  await editor.reload();
  await expect.poll(editor.toasts).toEqual([expect.stringContaining('recording of serve.rb ended')]);
  await expect.poll(annotation(1)).toMatch(/7,0\d\d objects/);
});

test('with no Ruby, the message has buttons for both remedies', async () => {
  await editor.startConfiguration('Without Ruby');
  await expect.poll(editor.toasts).toContainEqual(expect.stringMatching(/No Ruby was found.*Install Ruby 3\.1/));
  expect(await editor.texts('.notification-toast .monaco-button')).toEqual(
    expect.arrayContaining(['How to install Ruby', 'Name my Ruby']),
  );
  await editor.screenshot('no-ruby');
});

test('a syntax error leads to its own line, names the Ruby, and offers another', async () => {
  await editor.runCommand('Notifications: Clear All Notifications');
  await editor.openFile('typo.rb');
  await editor.runCommand('Heapline: Profile allocations');
  const notice = [expect.stringMatching(/^typo\.rb failed with SyntaxError .* at app\/typo\.rb:3\. It ran on Ruby \d/)];
  await expect.poll(editor.toasts).toEqual(notice);
  await expect.poll(editor.statusBar).toContain('failed with SyntaxError at typo.rb:3');
  await editor.screenshot('syntax-error');
  await press('Go to the error');
  await expect.poll(place).toMatch(/^typo\.rb.*:3$/);

  editor.write('app/typo.rb', 'a = 1\nb = 2\nc = [3, 4]\n');
  await editor.page.locator('.statusbar-item[id$="heapline.totals"]').click();
  await press('Choose another Ruby');
  // The first is the one on PATH.
  const ruby = editor.page.locator('.quick-input-list .monaco-list-row', { hasText: '/ruby' }).first();
  await ruby.waitFor();
  await editor.screenshot('choose-ruby');
  await ruby.click();
  await expect.poll(editor.statusBar).toMatch(/typo\.rb: [\d.]+ k?B allocated/);
  expect(JSON.parse(editor.read('.vscode/settings.json'))['heapline.rubyPath']).toMatch(/^\/.*\/ruby$/);
});
