import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { useEditor } from './harness/editor';

/** Each run appends to one file: its first argument, the data that it read, and a variable of its envFile. */
const NOTE = `File.write("#{__dir__}/../runs", [ARGV[0], File.read("data.txt"), ENV["FROM_FILE"]].compact.join(" ") + "\\n", mode: "a")`;

const SERVER = `const kept = [];
function grow() {
  kept[process.hrtime()[1] % 500] = new Array(1000);
}
setInterval(grow, 20);
`;

const editor = useEditor({
  roots: ['shop', 'tools'],
  files: {
    runs: '',
    'shop/data.txt': 'shop',
    'shop/.env': 'FROM_FILE=env-of-shop',
    'tools/data.txt': 'tools',
    'tools/report.rb': `ROWS = Array.new(3000) { Object.new }\n${NOTE}\n`,
    'tools/rows.rb': 'class Rows\nend\n',
    'tools/report_test.rb': `require "minitest/autorun"
class ReportTest < Minitest::Test
  def test_report
    ${NOTE}
  end
end
`,
    'tools/server.js': SERVER,
    'outside/data.txt': 'outside',
    'outside/loose.rb': NOTE,
  },
});

const isIdle = () => expect.poll(() => editor.page.locator('.debug-toolbar:visible').count()).toBe(0);

/** What the program that `start` starts has noted. */
async function noteOf(start: () => Promise<unknown>): Promise<string> {
  editor.write('runs', '');
  await start();
  await expect.poll(() => editor.read('runs')).toMatch(/\n$/);
  await isIdle();
  return editor.read('runs').trim();
}

/** A run ends by opening its hottest line, which must have happened before a test opens another file. */
const showsReport = () => expect.poll(editor.activeTab).toBe('report.rb');
const pressF5 = () => editor.page.keyboard.press('F5');
const runAgain = () => editor.runCommand('Heapline: Run again');
const launch = (name: string, fields: object) => ({ type: 'heapline', request: 'launch', name, ...fields });

function addToWorkspaceFile(...configurations: object[]): void {
  const workspace = JSON.parse(editor.read('app.code-workspace'));
  editor.write('app.code-workspace', JSON.stringify({ ...workspace, launch: { configurations } }));
}

test("F5 without launch.json runs the second folder's script in that folder, as its own code", async () => {
  await editor.openFile('tools/report.rb');
  expect(await noteOf(pressF5)).toBe('tools');
  await expect.poll(() => editor.annotations()).toMatchObject({ 1: expect.stringMatching(/3,0\d\d objects/) });
});

test('a lens and a typed command run there too, and so does the last run when F5 offers it', async () => {
  await editor.openFile('tools/report_test.rb');
  expect(await noteOf(() => editor.clickCodeLens('Profile'))).toBe('tools');
  await editor.runCommand('Heapline: Profile a command');
  expect(await noteOf(() => editor.answer('ruby report.rb typed'))).toBe('typed tools');
  await showsReport();
  await editor.openFile('tools/rows.rb');
  await pressF5();
  expect(await noteOf(() => editor.pick('ruby report.rb typed'))).toBe('typed tools');
  await showsReport();
});

test('a file outside the workspace runs in its own folder', async () => {
  await editor.openFile('outside/loose.rb');
  expect(await noteOf(pressF5)).toBe('outside');
});

test("the first folder's launch.json runs the open file in the second, and Run again keeps to that", async () => {
  const configurations = [
    launch('As a program', { program: '${file}', envFile: '.env' }),
    launch('In a line', { command: 'ruby ${file} line' }),
    launch('No own code', { command: ['ruby', '../tools/report.rb'] }),
  ];
  editor.write('shop/.vscode/launch.json', JSON.stringify({ configurations }));
  await editor.openFile('tools/report.rb');
  expect(await noteOf(() => editor.startConfiguration('As a program'))).toBe('tools env-of-shop');
  expect(await noteOf(() => editor.startConfiguration('In a line'))).toBe('line tools');
  await editor.openFile('shop/data.txt');
  expect(await noteOf(runAgain)).toBe('line tools');
  await showsReport();
});

test("a command runs in its launch.json's folder, and a run with no own code there says so", async () => {
  expect(await noteOf(() => editor.startConfiguration('No own code'))).toBe('shop');
  await expect.poll(editor.toasts).toContainEqual(expect.stringMatching(/^No own code was recorded under .*shop/));
  await editor.screenshot('no-own-code');
});

test('a configuration in the .code-workspace file runs in the folder that has its program', async () => {
  addToWorkspaceFile(launch('Relative', { program: 'report.rb' }));
  await editor.openFile('shop/data.txt');
  expect(await noteOf(() => editor.startConfiguration('Relative'))).toBe('tools');
  await showsReport();
});

test('one there attaches to Node.js, with its folder as own code, and attaches again after a reload', async () => {
  // Otherwise the bytes of `grow` go to the timer that calls it, once that is hot.
  const flags = ['--no-turbo-inlining', '--no-maglev', '--inspect=127.0.0.1:0'];
  const server = spawn(process.execPath, [...flags, 'server.js'], { cwd: editor.path('tools') });
  onTestFinished(() => void server.kill());
  const [greeting] = await once(server.stderr, 'data');
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(String(greeting))![1]);
  addToWorkspaceFile({ type: 'heapline', request: 'attach', name: 'Watch it', port });

  await editor.openFile('shop/data.txt');
  await editor.startConfiguration('Watch it');
  await expect.poll(editor.statusBar).toContain('| Recording |');
  await editor.openFile('tools/server.js');
  await expect.poll(async () => (await editor.annotations())[2]).toContain('estimate');

  await editor.reload();
  await editor.page.getByRole('button', { name: 'Attach again' }).click();
  await expect.poll(editor.statusBar).toContain('| Recording |');
  await editor.screenshot('attached-again');
  await editor.runCommand('Heapline: Stop profiling');
  await isIdle();
  await editor.runCommand('Debug Console: Focus on Debug Console View');
  await expect.poll(editor.debugConsole).toContain(`Profiling Node.js on port ${port}`);
  expect(await editor.debugConsole()).not.toContain('No own code');
  expect(server.exitCode).toBeNull();
});
