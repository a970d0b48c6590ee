import { describe, expect, test } from 'vitest';
import { IS_LINUX, probeLibrary } from '../../native/malloc/probe';
import { useEditor } from './harness/editor';

const PROGRAM = `require "./probe"
GC.disable
kept = Array.new(20) { take(1_000_000) }
scratch = Array.new(30) { take(1_000_000) }
3.times { GC.start }
scratch.each { |block| give_back(block) }
take_unlocked(5_000_000)
`;

describe.runIf(IS_LINUX)('malloc tracking', () => {
  const editor = useEditor({
    files: { 'app.rb': PROGRAM },
    settings: { 'heapline.malloc': true },
    prepare: () => editor.write('probe.so', probeLibrary()),
  });
  const annotation = (line: number) => async () => (await editor.annotations())[line];

  test('a line shows its malloc bytes, and its hover every figure', async () => {
    await editor.openFile('app.rb');
    await editor.runCommand('Heapline: Profile allocations');
    await expect.poll(() => editor.treeRows('Recent profiles')).toHaveLength(1);
    await expect.poll(annotation(3)).toMatch(/^20 MB malloc live \(\d+%\) .* 20 MB malloc$/);
    await expect.poll(annotation(4)).toMatch(/30 MB malloc/);
    const hover = await editor.hover('app.rb', 4);
    await editor.screenshot('malloc-hover');
    expect(hover).toMatch(/30 MB malloc .* 3\d malloc calls · 3\d frees · \d+ B malloc live · 30 MB malloc at peak/);
    expect(hover).toMatch(/Lifespan: [\d.]+ GCs on average, [34] GCs at most/);
    await editor.page.keyboard.press('Escape');
  });

  test.each([
    ['malloc calls', /^3\d malloc calls/],
    ['malloc frees', /^3\d frees/],
    ['Mean malloc lifespan', /^[23](\.\d)? GCs mean lifespan/],
    ['Maximum malloc lifespan', /^[34] GCs max lifespan/],
    ['malloc bytes at peak', /^30 MB malloc at peak/],
  ])('%s can lead inline and in the sidebar', async (label, text) => {
    await editor.runCommand('Heapline: Choose the metric…');
    await editor.pick(label);
    await expect.poll(annotation(4)).toMatch(text);
    // A row puts its name, and any share, between the figure and its noun.
    const row = async () =>
      (await editor.treeRows()).find((it) => it.includes('app.rb:4 '))?.replace(/· app\.rb:4 (\S+% of )?/, '');
    await expect.poll(row).toMatch(text);
  });

  test('the sidebar names a native caller, and the status bar the heap pages', async () => {
    await editor.runCommand('Heapline: Choose the metric…');
    await editor.pick('malloc bytes live');
    await editor.runCommand('Heapline: Show libraries');
    await expect.poll(async () => (await editor.treeRows())[1]).toMatch(/^5 MB · probe\.so unlocked_work /);
    expect(await annotation(7)()).toBeUndefined();
    await editor.treeRow('unlocked_work').locator('.monaco-tl-twistie').click();
    await editor.page.locator('.statusbar-item[id$="heapline.totals"]').hover();
    await expect
      .poll(() => editor.texts('.workbench-hover'))
      .toEqual([expect.stringMatching(/heap pages: \d+ allocated/)]);
    await editor.screenshot('malloc-sidebar');
  });
});
