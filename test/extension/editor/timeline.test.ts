import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

// The worker grows and churns until the test makes a file, and then asks for one GC.
const PROGRAM = `worker = fork do
  $0 = "worker <b>1</b>"
  kept = []
  until File.exist?("done")
    4000.times { |n| "request #{n}" * 3 }
    kept.concat(Array.new(300) { "x" * 200 }) if kept.size < 200_000
    sleep 0.01
  end
  GC.start
end
Process.wait(worker)
`;

const editor = useEditor({ files: { 'server.rb': PROGRAM } });

const texts = async (selector: string) =>
  (await editor.webview().locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
const minorCount = async () => Number(/\((\d+) minor/.exec((await texts('h1'))[0] ?? '')?.[1] ?? 0);

test('the timeline grows while the program runs, for each process', async () => {
  await editor.openFile('server.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(() => editor.annotations()).toHaveProperty('5');
  await editor.runCommand('Heapline: Show GC timeline');
  await expect.poll(minorCount).toBeGreaterThan(0);
  const earlier = await minorCount();
  await expect.poll(minorCount).toBeGreaterThan(earlier);

  editor.write('done', '');
  await expect.poll(() => editor.treeRows('Recent profiles')).toHaveLength(1);
  await expect.poll(() => texts('tbody .major')).toContainEqual(expect.stringMatching(/^Major GC\.start method 1 /));
  expect(await texts('h2')).toEqual(['Live objects', 'Allocation rate', 'Heap', 'Resident memory', 'GC runs']);
  expect((await texts('section header'))[3]).toMatch(/peak [\d.]+ MB.* RSS ?[\d.]+ MB/);

  const picker = editor.webview().getByLabel('Process');
  await expect
    .poll(() => texts('option'))
    .toEqual([expect.stringContaining('server.rb'), expect.stringContaining('worker <b>1</b>')]);
  await picker.selectOption({ index: 0 });
  await expect.poll(() => texts('h1')).toEqual(['No time in GC']);
  await picker.selectOption({ index: 1 });
  await expect.poll(minorCount).toBeGreaterThan(earlier);
});

test('a drag zooms, and the pointer reads a GC run', async () => {
  const chart = editor.webview().locator('section[aria-label="GC runs"] .u-over');
  const { width } = (await chart.boundingBox())!;
  await chart.dragTo(chart, { sourcePosition: { x: width * 0.2, y: 20 }, targetPosition: { x: width * 0.8, y: 20 } });
  await expect.poll(() => texts('button:visible')).toEqual([expect.stringMatching(/^Zoom out from [\d.]+ s to /)]);
  await chart.hover();
  await expect
    .poll(async () => (await texts('section header'))[4])
    .toMatch(/(Minor|Major) ?[\d.]+ ms, \w|Heapline ?[\d.]+ ms/);
  await editor.webview().getByRole('button').click();
  await expect.poll(() => texts('button:visible')).toEqual([]);
});

test('the charts take the colours of the theme', async () => {
  const paintsThemeGreen = () =>
    editor
      .webview()
      .locator('section[aria-label="Allocation rate"] canvas')
      .evaluate((canvas: HTMLCanvasElement) => {
        const probe = document.createElement('canvas').getContext('2d')!;
        probe.fillStyle = getComputedStyle(document.body).getPropertyValue('--vscode-charts-green');
        probe.fillRect(0, 0, 1, 1);
        const [green] = new Uint32Array(probe.getImageData(0, 0, 1, 1).data.buffer);
        const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
        return new Uint32Array(data.buffer).includes(green);
      });
  await editor.runCommand('View: Toggle Panel Visibility');
  for (const theme of ['light', 'high-contrast', 'dark'] as const) {
    await editor.setTheme(theme);
    await editor.webview().locator(`body.vscode-${theme}`).waitFor();
    await expect.poll(paintsThemeGreen).toBe(true);
    await editor.screenshot(`timeline-${theme}`);
  }
});
