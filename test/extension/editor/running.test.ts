import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

const WORKERS = `class Job; end
fork
loop do
  Array.new(2000) { Job.new }
  sleep 0.05
end
`;

const NATIVE = `require "zlib"
STREAMS = Array.new(40) { Zlib::Deflate.new }
`;

const launch = { type: 'heapline', request: 'launch' };
const configurations = [
  { ...launch, name: 'Profile the current file', program: '${file}' },
  {
    ...launch,
    name: 'Ask in a terminal',
    program: '${workspaceFolder}/ask.rb',
    envFile: '${workspaceFolder}/.env',
    console: 'integratedTerminal',
  },
];

const editor = useEditor({
  files: {
    'workers.rb': WORKERS,
    'native.rb': NATIVE,
    'ask.rb': 'puts "#{ENV["GREETING"]}, how many?"\nArray.new(gets.to_i) { Object.new }\n',
    '.env': 'GREETING=Hello\r\n',
    'page.html.erb': '<p>\n',
    '.vscode/launch.json': JSON.stringify({ configurations }),
  },
  // Set here, the toggle stays inside this workspace.
  settings: { 'heapline.malloc': false },
});

const annotation = (line: number) => async () => (await editor.annotations())[line];
const jobRow = async () => (await editor.treeRows()).find((row) => row.includes(' · Job '));

async function pressTitleButton(label: string): Promise<void> {
  await editor.view('Hotspots').hover();
  await editor.page.locator(`.sidebar a.action-label[aria-label^="${label}"]:visible`).click();
}

test('a running program updates the figures while an expanded row stays open', async () => {
  await editor.openFile('workers.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await editor.treeRow('workers.rb:4').waitFor({ timeout: 200_000 });
  await editor.treeRow('workers.rb:4').locator('.monaco-tl-twistie').click();
  await expect.poll(jobRow).toBeDefined();
  // Counts every frame in which the line has no figures or the row is gone.
  await editor.page.evaluate(() => {
    const gaps = Object.assign(window, { gaps: 0 });
    const watch = () => {
      const rows = [...document.querySelectorAll('.customview-tree .label-name')];
      const isWhole =
        document.querySelector('.view-line span[class*="ced-"]') &&
        rows.some((it) => it.textContent.endsWith(' · Job'));
      if (!isWhole) gaps.gaps++;
      requestAnimationFrame(watch);
    };
    watch();
  });
  for (let update = 0; update < 2; update++) {
    const [row, inline] = [await jobRow(), await annotation(4)()];
    await expect.poll(jobRow).not.toBe(row);
    await expect.poll(annotation(4)).not.toBe(inline);
  }
  expect(await editor.page.evaluate('window.gaps')).toBe(0);
  await editor.screenshot('live');
});

test('the palette offers the live commands, and no second run', async () => {
  const commands = await editor.paletteCommands();
  expect(commands).toEqual(
    expect.arrayContaining([
      'Pause recording',
      'Reset the figures',
      'Take a heap snapshot',
      'Show GC timeline',
      'Stop profiling',
    ]),
  );
  for (const absent of ['Resume recording', 'Profile allocations', 'Run again']) expect(commands).not.toContain(absent);
});

test("the sidebar's buttons break the profile down by process, and stop the program", async () => {
  await pressTitleButton('Group hotspots by');
  // A plain word would also match a row of the palette, which lingers for a moment.
  await editor.pick(/^\s*Process$/);
  await expect.poll(async () => (await editor.treeRows()).filter((row) => row.includes('workers.rb'))).toHaveLength(2);
  await pressTitleButton('Stop profiling');
  await expect.poll(() => editor.treeRows('Recent profiles')).toEqual([expect.stringContaining('workers.rb')]);
  await pressTitleButton('Group hotspots by');
  await editor.pick('Line');
});

test('"the current file" is refused when that is a template', async () => {
  await editor.openFile('page.html.erb');
  await editor.startConfiguration('Profile the current file');
  await expect.poll(editor.toasts).toContainEqual(expect.stringContaining('page.html.erb is not a program'));
});

test('a launch.json entry reads its input in a terminal', async () => {
  await editor.openFile('ask.rb');
  await editor.startConfiguration('Ask in a terminal');
  await expect.poll(editor.terminal).toContain('Hello, how many?');
  await editor.page.locator('.xterm:visible').click();
  await editor.page.keyboard.type('4000\n');
  await expect.poll(annotation(2)).toMatch(/4,0\d\d objects/);
  await expect.poll(() => editor.treeRows('Recent profiles')).toHaveLength(2);
  await editor.screenshot('launch-terminal');
});

test.runIf(process.platform === 'linux')("the sidebar's malloc toggle adds the C allocator's figures", async () => {
  await editor.openFile('native.rb');
  await editor.chooseFromMenu('Toggle malloc tracking', () => pressTitleButton('More Actions'));
  await expect.poll(() => editor.view('Hotspots').innerText()).toContain('malloc on');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(annotation(2)).toMatch(/1\d(\.\d)? MB malloc/);
  await editor.runCommand('Heapline: Choose the metric…');
  await editor.pick('malloc bytes live');
  await expect
    .poll(() => editor.treeRows())
    .toContainEqual(expect.stringMatching(/MB · native\.rb:2 .* of malloc live/));
  await editor.screenshot('malloc');
});
