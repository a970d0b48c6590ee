import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { writeProfile } from '../../../server/model/profile/file';
import { GEM_TOOLS_PATH } from '../../server/record/launch/session';
import { profileOf } from '../../support/profiles';
import { startCodeServer, type CodeServer } from './harness/code-server';
import { useEditor } from './harness/editor';

/**
 * Stands in for vscode-rdbg, which the tests cannot download: it starts the real rdbg with the configuration's env, by
 * default in the first folder. It also replaces `process.env` as it starts, as Ruby LSP does for the folder it activates.
 */
const DEBUGGER_EXTENSION = {
  'package.json': JSON.stringify({
    name: 'rdbg',
    publisher: 'test',
    version: '1.0.0',
    engines: { vscode: '^1.91.0' },
    main: 'main.js',
    activationEvents: ['*'],
    contributes: {
      debuggers: ['rdbg', 'ruby_lsp'].map((type) => ({ type, label: type })),
      commands: [{ command: 'rdbg.hover', title: 'Stand-in adds a hover' }],
    },
  }),
  'main.js': `
    const vscode = require('vscode');
    vscode.commands.registerCommand('rdbg.hover', () =>
      vscode.languages.registerHoverProvider('ruby', { provideHover: () => new vscode.Hover('From the language') }));
    process.env = { ...process.env, RBENV_VERSION: '3.1.0', GEM_HOME: '/other/gems', PATH: '/other/bin:' + process.env.PATH };
    let starts = 0;
    exports.activate = () => vscode.debug.registerDebugAdapterDescriptorFactory('rdbg', {
      createDebugAdapterDescriptor: ({ configuration }) => new Promise((resolve, reject) => {
        const { script, env, waitLaunchTime = 5000 } = configuration;
        if (!script) return reject(new Error('Gave up after ' + waitLaunchTime / 1000 + ' seconds'));
        const cwd = configuration.cwd ?? vscode.workspace.workspaceFolders[0].uri.fsPath;
        const socket = cwd + '/sock' + starts++;
        const args = ['--command', '--open', '--stop-at-load', '--sock-path=' + socket, '--', 'ruby', script];
        const child = require('child_process').spawn('rdbg', args, { cwd, env: { ...process.env, ...env } });
        // rdbg says that it waits before it has made the socket.
        const connect = () =>
          require('fs').existsSync(socket) ? resolve(new vscode.DebugAdapterNamedPipeServer(socket)) : setTimeout(connect, 20);
        child.stderr.on('data', (text) => text.includes('wait for debugger') && connect());
      }),
    });`,
};

const configuration = { type: 'rdbg', request: 'launch', name: 'Debug', script: 'app.rb', localfs: true };
const launchJson = (more = {}) =>
  JSON.stringify({
    configurations: [
      { ...configuration, env: { PATH: GEM_TOOLS_PATH }, heapline: true, ...more },
      { type: 'rdbg', request: 'launch', name: 'Never starts', useTerminal: true, heapline: true },
    ],
  });

const APP = 'KEPT = Array.new(3000) { Object.new }\ndebugger\nArray.new(2000) { Object.new }\n';

// An editor of its own, since it has a second extension.
let server: CodeServer;
beforeAll(async () => {
  const cwd = mkdtempSync(path.join(os.tmpdir(), 'heapline-test-'));
  for (const [name, text] of Object.entries(DEBUGGER_EXTENSION)) writeFileSync(path.join(cwd, name), text);
  const packagePath = path.join(cwd, 'rdbg.vsix');
  const lenient = { allowMissingRepository: true, allowStarActivation: true, skipLicense: true };
  await createVSIX({ cwd, packagePath, dependencies: false, ...lenient });
  server = await startCodeServer({ vsix: [inject('vsix'), packagePath], flags: ['--disable-workspace-trust'] });
  rmSync(cwd, { recursive: true });
});
afterAll(() => server.stop());

const editor = useEditor({
  url: () => server.url,
  roots: ['first', '.'],
  files: {
    'first/app.rb': 'abort "the wrong folder"',
    'app.rb': APP,
    '.vscode/launch.json': launchJson(),
  },
  startWith: 'saved.heapline',
  async prepare(folder) {
    await writeProfile(`${folder}/saved.heapline`, profileOf(folder, [{ at: 'app.rb:2', objects: 700 }]));
  },
});

// Here, because only this editor is opening its first window.
test('a profile that the first window starts with is shown, as by `npm start`', async () => {
  await expect.poll(() => editor.annotations()).toMatchObject({ 2: expect.stringContaining('700 objects') });
  await expect.poll(editor.tabs).toEqual(['app.rb']);
});

test('"heapline": true shows figures at a breakpoint, and the whole profile after it', async () => {
  await editor.openFile('app.rb');
  await editor.runCommand('Debug: Start Debugging');
  const proceed = editor.page.locator('.debug-toolbar a[aria-label^="Continue"]');
  await proceed.waitFor();
  await expect.poll(() => editor.annotations()).toMatchObject({ 1: expect.stringMatching(/3,0\d\d objects/) });
  expect(await editor.annotations()).not.toHaveProperty('3');
  await editor.screenshot('launch-breakpoint');

  await proceed.click();
  await expect.poll(() => editor.annotations()).toMatchObject({ 3: expect.stringMatching(/2,0\d\d objects[^(]*$/) });
  await expect.poll(editor.statusBar).not.toMatch(/Recording|Stopping/);

  // rdbg hooks into the VM too, which must not make the tracker fall back to its slower stacks.
  await editor.page.locator('.statusbar-item[id$="heapline.totals"]').hover();
  await expect.poll(async () => (await editor.texts('.workbench-hover')).join()).toContain('Allocated objects');
  expect((await editor.texts('.workbench-hover')).join()).not.toContain('public API');
});

test('Restart profiles the new start alone, each time, also after a change to launch.json', async () => {
  const button = (label: string) => editor.page.locator(`.debug-toolbar a[aria-label^="${label}"]`);
  const stopsWith = async (thousands: number) => {
    const figures = new RegExp(`· ${thousands},0\\d\\d objects`);
    await expect.poll(() => editor.annotations()).toMatchObject({ 1: expect.stringMatching(figures) });
    await button('Continue').waitFor();
    await expect.poll(editor.statusBar).toContain('| Recording |');
  };
  await editor.runCommand('Debug: Start Debugging');
  await stopsWith(3);
  for (const thousands of [4, 5]) {
    editor.write('app.rb', APP.replace('3000', `${thousands}000`));
    await editor.line(`${thousands}000`).waitFor();
    await button('Restart').click();
    await stopsWith(thousands);
    editor.write('.vscode/launch.json', launchJson({ args: [String(thousands)] }));
  }
  await button('Continue').click();
  await expect.poll(() => editor.annotations()).toMatchObject({ 3: expect.stringMatching(/2,0\d\d objects[^(]*$/) });
  await expect.poll(editor.statusBar).not.toMatch(/Recording|Stopping/);
});

test("our hover comes before that of a language's extension which started later", async () => {
  await editor.runCommand('Stand-in adds a hover');
  expect(await editor.hover('app.rb', 1)).toMatch(/objects.*From the language/);
  await editor.screenshot('hover-first');
});

test('a terminal is given time, and a session that never starts leaves nothing running', async () => {
  await editor.startConfiguration('Never starts');
  const dialog = editor.page.locator('.monaco-dialog-box', { hasText: 'Gave up after 120 seconds' });
  await dialog.getByRole('button', { name: 'Cancel' }).click();
  expect(await editor.statusBar()).not.toMatch(/Starting|Recording/);
  editor.write('plain.rb', 'Array.new(6000) { Object.new }\n');
  await editor.openFile('plain.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(() => editor.annotations()).toMatchObject({ 1: expect.stringMatching(/6,0\d\d objects/) });
  expect((await editor.toasts()).join()).not.toMatch(/already|Nothing was recorded/);
});

test("a run does not get the environment that another extension activated for some folder's Ruby", async () => {
  await expect.poll(() => editor.page.locator('.debug-toolbar:visible').count()).toBe(0);
  editor.write('env.rb', 'File.write("env.txt", ENV.map { |pair| pair.join("=") }.join("\\n"))\n');
  editor.write('env.txt', '');
  await editor.openFile('env.rb');
  await editor.runCommand('Heapline: Profile allocations');
  await expect.poll(() => editor.read('env.txt')).toContain('PATH=');
  expect(editor.read('env.txt').match(/.*(RBENV_VERSION=3\.1\.0|\/other\/).*/g)).toBeNull();
});

test("a warning says when Ruby LSP's debugger is to run a file in another folder than its own", async () => {
  // Ruby LSP adds `targetFolder` to each configuration.
  const targetFolder = { path: editor.path('first'), name: 'first' };
  const elsewhere = { type: 'ruby_lsp', request: 'launch', name: 'Elsewhere', program: 'ruby ${file}', targetFolder };
  editor.write('first/.vscode/launch.json', JSON.stringify({ configurations: [{ ...elsewhere, heapline: true }] }));
  await editor.startConfiguration('Elsewhere');
  await expect.poll(editor.toasts).toContainEqual(expect.stringContaining('in first, but it belongs to app'));
});
