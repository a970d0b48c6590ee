import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { useEditor } from './harness/editor';

const SERVER = `const kept = [];
function grow() {
  kept[process.hrtime()[1] % 500] = new Array(1000);
}
setInterval(grow, 20);
`;

let server: ChildProcess | undefined;
afterAll(() => void server?.kill());

/** Gives the port of its inspector. */
async function startServer(cwd: string): Promise<number> {
  // Otherwise the bytes of `grow` go to the timer that calls it, once that is hot.
  server = spawn(process.execPath, ['--no-turbo-inlining', '--no-maglev', '--inspect=127.0.0.1:0', 'server.js'], {
    cwd,
  });
  const [greeting] = await once(server.stderr!, 'data');
  return Number(/127\.0\.0\.1:(\d+)/.exec(String(greeting))![1]);
}

const editor = useEditor({
  files: {
    'app.ts': [
      'interface Sheet {',
      '  rows: number[][];',
      '}',
      '',
      'function fill(sheet: Sheet): void {',
      '  for (let i = 0; i < 4000; i++) sheet.rows[0] = new Array(1000);',
      '}',
      '',
      'fill({ rows: [] });',
    ].join('\n'),
    'server.js': SERVER,
    'view.tsx': 'export {};\n',
  },
  async prepare(folder) {
    symlinkSync(path.resolve('node_modules'), path.join(folder, 'node_modules'));
    const attach = { type: 'heapline', request: 'attach', name: 'Watch it', runtime: 'node', retained: true };
    const configurations = [{ ...attach, port: await startServer(folder) }];
    editor.write('.vscode/launch.json', JSON.stringify({ configurations }));
  },
});

const ESTIMATE = /~(29|3[0-5])(\.\d)? MB/;

test('a TypeScript file shows an estimate for the function on its first line', async () => {
  await editor.openFile('app.ts');
  await editor.runCommand('Heapline: Profile allocations');

  await expect.poll(async () => (await editor.annotations())[5]).toMatch(ESTIMATE);
  await expect.poll(async () => (await editor.annotations())[5]).toMatch(/\(estimate for the function\)/);
  expect((await editor.annotations())[6]).toBeUndefined();
});

test('every other view marks the estimate too', async () => {
  await expect.poll(() => editor.statusBar()).toMatch(/~[\d.]+ MB[^|]*estimate/);
  await editor.openSidebar();
  await expect.poll(async () => (await editor.treeRows()).find((row) => /fill|app.ts:5/.test(row))).toMatch(ESTIMATE);
  expect(await editor.hover('app.ts', 5)).toMatch(/estimate.*function/);

  await editor.runCommand('Heapline: Show flame graph');
  const box = editor.webview().locator('.cell.own', { hasText: 'fill' });
  await expect.poll(() => box.getAttribute('aria-label')).toMatch(/^fill, app.ts:5, ~[\d.]+ MB \(estimate\)/);
  expect(await editor.webview().locator('.caveats').innerText()).toContain('Each is for a whole function');
});

test('the palette offers to profile TSX, and none of the views for Ruby', async () => {
  await editor.openFile('view.tsx');
  await expect.poll(editor.paletteCommands).toContain('Profile allocations');
  expect((await editor.paletteCommands()).join()).not.toMatch(/GC timeline|census/);
});

test('launch.json attaches to an inspector, with only the commands that work there', async () => {
  await editor.openFile('server.js');
  await editor.startConfiguration('Watch it');
  await expect.poll(async () => (await editor.annotations())[2]).toMatch(/retained.*estimate/);
  const commands = await editor.paletteCommands();
  expect(commands).toContain('Reset the figures');
  expect(commands.join()).not.toMatch(/Pause|snapshot/);
  await editor.runCommand('Heapline: Stop profiling');
  await expect.poll(() => editor.treeRows('Recent profiles')).toHaveLength(2);
  expect(server!.exitCode).toBeNull();
});
