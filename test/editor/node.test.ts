import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { useEditor } from './harness/editor';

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
  },
  prepare: (folder) => symlinkSync(path.resolve('node_modules'), path.join(folder, 'node_modules')),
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
