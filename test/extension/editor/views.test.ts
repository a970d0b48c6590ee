import path from 'node:path';
import { expect, test } from 'vitest';
import { heapline } from '../../support/cli';
import { useEditor } from './harness/editor';

const LONG_METHOD = `build${'_and_then_some_more'.repeat(6)}`;

const program = (widgets: number, gadgets: number) => `require_relative "vendor/factory"
class Widget; end
class Gadget; end

def widgets
  Array.new(${widgets}) { Widget.new }
end

def gadgets
  Factory.build(Gadget, ${gadgets})
end

widgets
KEPT = gadgets
BLOB = "x" * 8_000_000
Object.new
`;

const FACTORY = `module Factory
  def self.${LONG_METHOD}(kind, count)
    Array.new(count) { kind.new }
  end
  singleton_class.alias_method :build, :${LONG_METHOD}
end
`;

async function record(folder: string, file: string, source: string): Promise<void> {
  editor.write('app.rb', source);
  const { status, stderr } = await heapline(['run', '-o', path.join(folder, file), '--', 'ruby', 'app.rb'], {
    cwd: folder,
  });
  expect(status, stderr).toBe(0);
}

const editor = useEditor({
  files: { 'vendor/factory.rb': FACTORY, 'broken.heapline': '{"format":' },
  // Set here, the toggle stays inside this workspace.
  settings: { 'heapline.annotations.enabled': true },
  async prepare(folder) {
    await record(folder, 'before.heapline', program(100_000, 10_000));
    await record(folder, 'after.heapline', program(50_000, 20_000));
  },
});

const annotation = (line: number) => async () => (await editor.annotations())[line];
const topRow = async () => (await editor.treeRows())[0];
const cursorLine = async () => Number(/Ln (\d+)/.exec(await editor.statusBar())?.[1]);
const explorerRow = (name: string) => editor.page.locator('.explorer-folders-view .monaco-list-row', { hasText: name });

test('a double click on a broken profile says what is wrong with it', async () => {
  await editor.openFile('app.rb');
  await explorerRow('broken.heapline').dblclick();
  await expect.poll(editor.toasts, { timeout: 90_000 }).toContainEqual(expect.stringContaining('broken.heapline'));
  await expect.poll(editor.tabs).not.toContain('broken.heapline');
  await editor.runCommand('Notifications: Clear All Notifications');
});

test('with no profile, the sidebar and the palette offer only ways to get one', async () => {
  await editor.openFile('app.rb');
  await editor.openSidebar();
  await editor.view('Hotspots').getByRole('button', { name: 'Profile allocations' }).waitFor();
  await editor.screenshot('welcome');
  await expect
    .poll(editor.paletteCommands)
    .toEqual([
      'Attach to a running program…',
      'Compare heap dumps…',
      'Focus on Hotspots View',
      'Open a profile…',
      'Profile a command…',
      'Profile allocations',
      'Show log',
      'Toggle malloc tracking',
    ]);
});

test('the tour has a picture, and its button for the sidebar completes its step, though the sidebar is open', async () => {
  await editor.view('Hotspots').getByText('take the tour').click();
  const step = editor.page.locator('.getting-started-step', { hasText: 'Read the figures' });
  await step.click();
  // VS Code hides a tour's pictures in an editor under 950 pixels wide.
  await editor.runCommand('View: Toggle Primary Side Bar Visibility');
  await editor.webview().locator('svg text', { hasText: 'How many objects' }).waitFor();
  await editor.screenshot('tour');
  await editor.runCommand('View: Toggle Primary Side Bar Visibility');
  await step.getByRole('button', { name: 'Show the hotspots' }).last().click();
  await step.locator('.codicon.complete').waitFor();
  await editor.page.locator('.tab.active').click({ button: 'middle' });
});

test('a double click on a profile shows it at its hottest line', async () => {
  await editor.runCommand('View: Show Explorer');
  await explorerRow('after.heapline').dblclick();
  await expect.poll(annotation(6)).toMatch(/^[\d.]+ MB · 50k objects/);
  await expect.poll(annotation(10)).toMatch(/^20k objects \(2\d%\) · [\d.]+ [kM]B · [\d.]+ [kM]B retained/);
  await expect.poll(cursorLine).toBe(15);
  await expect.poll(editor.tabs).toEqual(['app.rb']);
  await expect.poll(topRow).toMatch(/^8 MB · app\.rb:15 /);
  await expect.poll(editor.statusBar).toMatch(/app\.rb: [\d.]+ MB allocated.*By allocated bytes/);
});

test('hot, cool and calling lines differ in colour, and noise is hidden until the threshold is lowered', async () => {
  const colourOf = (code: string) => editor.annotationColour(code);
  expect(await annotation(16)()).toBeUndefined();
  const settings = JSON.parse(editor.read('.vscode/settings.json'));
  editor.write('.vscode/settings.json', JSON.stringify({ ...settings, 'heapline.annotations.thresholdPercent': 0 }));
  await expect.poll(annotation(16)).toMatch(/objects?/);
  expect(new Set([await colourOf('BLOB'), await colourOf('KEPT'), await colourOf('Object.new')]).size).toBe(3);
});

test('the status bar switches the metric and the charge', async () => {
  const item = editor.page.locator('.statusbar-item[id$="heapline.totals"]');
  await item.click();
  await editor.pick('Allocated objects');
  await expect.poll(topRow).toMatch(/^50k · app\.rb:6 /);
  await item.click();
  await editor.pick('total');
  await expect.poll(annotation(13)).toMatch(/50k objects/);
  await editor.runCommand('Heapline: Choose which line is charged…');
  await editor.pick('own');
  await expect.poll(editor.statusBar).toContain('By allocated objects |');
});

test('a hover names the classes, and links to the library call', async () => {
  expect(await editor.hover('app.rb', 10)).toContain('Gadget');
  await editor.screenshot('hover');
  const box = async (selector: string) => (await editor.page.locator(selector).first().boundingBox())!;
  const [hover, table] = [await box('.monaco-hover:has(table)'), await box('.monaco-hover table')];
  expect(table.width, 'a long name wraps').toBeLessThanOrEqual(hover.width);
  const [heading, row] = [await box('.monaco-hover thead tr'), await box('.monaco-hover tbody tr')];
  expect(row.height, 'its figures do not').toBeLessThan(heading.height * 1.5);
  await editor.page.locator('.monaco-hover a[data-href*="factory.rb"]').first().click();
  await expect.poll(editor.activeTab).toBe('factory.rb');
  await expect.poll(cursorLine).toBe(3);
});

test('a row of the sidebar goes to its line, and expands to its classes', async () => {
  await editor.treeRow('app.rb:10').click();
  await expect.poll(cursorLine).toBe(10);
  await editor.treeRow('app.rb:10').locator('.monaco-tl-twistie').click();
  await expect.poll(() => editor.treeRows()).toContainEqual(expect.stringMatching(/ · Gadget /));
});

test('a CodeLens reveals its method in the sidebar', async () => {
  await expect.poll(editor.codeLenses).toContainEqual(expect.stringMatching(/20k objects/));
  await editor.page.locator('.codelens-decoration a', { hasText: /^20k.objects/ }).click();
  await expect
    .poll(() => editor.texts('.customview-tree .monaco-list-row.selected'))
    .toEqual([expect.stringContaining('gadgets')]);
});

test('the sidebar groups by class and by file, with libraries a toggle away', async () => {
  await editor.runCommand('Heapline: Group hotspots by…');
  await editor.pick('Class');
  await expect.poll(topRow).toMatch(/ · Widget /);
  await editor.runCommand('Heapline: Choose which line is charged…');
  await editor.pick('self');
  await editor.runCommand('Heapline: Group hotspots by…');
  await editor.pick('File');
  await expect.poll(topRow).toMatch(/ · app\.rb /);
  expect((await editor.treeRows()).join()).not.toContain('factory.rb');
  await editor.runCommand('Heapline: Show libraries');
  await expect.poll(() => editor.treeRows()).toContainEqual(expect.stringContaining('factory.rb'));
  await editor.runCommand('Heapline: Choose which line is charged…');
  await editor.pick('own');
});

test('figures follow their lines through an unsaved edit, and leave a line that changed', async () => {
  await editor.openFile('app.rb', 4);
  await editor.page.keyboard.press('Enter');
  await expect.poll(annotation(7)).toMatch(/50k objects/);
  await editor.openFile('app.rb', 7);
  await editor.page.keyboard.press('End');
  await editor.page.keyboard.insertText('.size');
  await expect.poll(annotation(7)).toMatch(/^\D+$/);
  expect(await annotation(11)()).toMatch(/20k objects/);
  await editor.runCommand('File: Revert File');
  await expect.poll(annotation(6)).toMatch(/50k objects/);
});

test('a pinned baseline shows each change before the figures, and ranks them', async () => {
  await editor.runCommand('Heapline: Compare with a profile…');
  await editor.pick('Browse…');
  await editor.chooseFile('before.heapline');
  await expect.poll(annotation(6)).toMatch(/^−50k, −50% 50k objects/);
  await expect.poll(annotation(10)).toMatch(/^\+10k, \+(100|99\.\d)% /);
  await expect.poll(async () => (await editor.treeRows('Changes')).join('\n')).toMatch(/app\.rb:6 .*−50%/);
  await editor.screenshot('comparison');
});

test('the profile, the baseline and the metric come back after a reload', async () => {
  await editor.reload();
  await expect.poll(annotation(6), { timeout: 120_000 }).toMatch(/^−50k, −50% /);
  await editor.runCommand('Heapline: Stop comparing');
  await expect.poll(annotation(6)).not.toContain('−');
});

test('clearing removes every figure, and the list of recent profiles brings them back', async () => {
  await editor.runCommand('Heapline: Clear the profile');
  await expect.poll(() => editor.annotations()).toEqual({});
  await expect.poll(editor.statusBar).not.toContain('objects');
  await editor.treeRow('app.rb', 'Recent profiles').click();
  await expect.poll(annotation(6)).toMatch(/50k objects/);
  await editor.runCommand('Heapline: Toggle inline figures');
  await expect.poll(() => editor.annotations()).toEqual({});
  await editor.runCommand('Heapline: Toggle inline figures');
  await expect.poll(annotation(6)).toMatch(/50k objects/);
});
