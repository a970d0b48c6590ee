import { existsSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { ProfileBuilder } from '../../../server/model/profile/builder';
import { writeProfile } from '../../../server/model/profile/file';
import { NONE } from '../../../server/model/profile/model';
import { startCodeServer, type CodeServer } from './harness/code-server';
import { useEditor } from './harness/editor';

const MARKUP = '[x](command:heapline.showLog) <b>y $(zap)';

/** A profile from another machine, by someone who chose its names. It has no bytes and is incomplete. */
function foreignProfile() {
  const builder = new ProfileBuilder(['objects']);
  const file = builder.file({ path: '/srv/ci/lib/job.rb', kind: 'source' });
  const stack = builder.stack(NONE, builder.frame({ file, line: 1, firstLine: 1, method: MARKUP }));
  builder.add(builder.process({ pid: 1, title: MARKUP }), stack, builder.class(MARKUP), { objects: 700 });
  builder.warn({ code: 'killed', message: `Lost ${MARKUP}`, incomplete: true });
  const run = { runtime: 'ruby', producer: 'heapline', precision: 'exact', granularity: 'line' } as const;
  return builder.build({ ...run, root: '/srv/ci', command: [MARKUP] });
}

let server: CodeServer;
beforeAll(async () => void (server = await startCodeServer({ vsix: inject('vsix'), flags: [] })));
afterAll(() => server.stop());

const launch = { type: 'heapline', request: 'launch', name: 'Job', program: 'lib/job.rb' };
const editor = useEditor({
  url: () => server.url,
  roots: ['web', 'worker'],
  files: {
    'web/lib/page.rb': 'puts 1\n',
    'worker/lib/job.rb': 'File.write(File.join(__dir__, "ran"), "")\n',
    'worker/.vscode/launch.json': JSON.stringify({ configurations: [launch] }),
  },
  prepare: (folder) => writeProfile(path.join(folder, 'web', 'ci.heapline'), foreignProfile()),
});

const commandLinks = () => editor.page.locator('a[data-href^="command:heapline"], a[href^="command:heapline"]').count();

test('an untrusted workspace offers nothing that runs a program', async () => {
  await editor.openFile('worker/lib/job.rb');
  await editor.openSidebar();
  await expect.poll(() => editor.view('Hotspots').innerText(), { timeout: 120_000 }).toContain('Restricted Mode');
  await expect
    .poll(editor.paletteCommands)
    .toEqual(['Compare heap dumps…', 'Focus on Hotspots View', 'Open a profile…', 'Show log']);
});

test('F5 asks for trust in place of running the program', async () => {
  await editor.runCommand('View: Show Run and Debug');
  await editor.page.keyboard.press('F5');
  const dialog = editor.page.locator('.monaco-dialog-box', { hasText: /trust/i });
  await dialog.getByRole('button', { name: 'Cancel' }).click();
  await dialog.waitFor({ state: 'detached' });
  expect(existsSync(editor.path('worker/lib/ran'))).toBe(false);
});

test("another machine's profile finds its file in the second root, and shows only what it measured", async () => {
  await editor.chooseFromPalette('ci.heapline', 'ci.heapline');
  await expect.poll(async () => (await editor.annotations())[1]).toMatch(/^700 objects/);
  expect((await editor.annotations())[1]).not.toMatch(/\d k?B|retained/);
  expect(await editor.statusBar()).toContain('incomplete');
});

test('its names stay text in the hover, the sidebar and the status bar', async () => {
  expect(await editor.hover('worker/lib/job.rb', 1)).toContain(MARKUP);
  expect(await commandLinks()).toBe(0);

  await editor.runCommand('Heapline: Group hotspots by…');
  await editor.pick('Class');
  await expect.poll(() => editor.treeRows()).toContainEqual(expect.stringContaining(`700 · ${MARKUP}`));

  await editor.page.locator('.statusbar-item[id$="heapline.totals"]').hover();
  await expect.poll(async () => (await editor.texts('.workbench-hover')).join()).toContain(`Lost ${MARKUP}`);
  expect(await commandLinks()).toBe(0);

  await editor.runCommand('Heapline: Pin as baseline');
  await expect
    .poll(async () => (await editor.texts('.tree-explorer-viewlet-tree-view .message')).join())
    .toContain(MARKUP);
  expect(await commandLinks()).toBe(0);
  expect(await editor.page.locator('.codicon-zap').count()).toBe(0);
  await editor.screenshot('foreign-profile');
});
