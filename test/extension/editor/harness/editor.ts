import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { chromium, type Browser, type FrameLocator, type Locator, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, inject } from 'vitest';

export interface Workspace {
  /** The folder's name, as the window shows it. */
  name?: string;
  /** A folder whose contents are copied in. */
  copy?: string;
  files?: Record<string, string | Buffer>;
  settings?: Record<string, unknown>;
  /** Sub-folders to open as the roots of a multi-root workspace. */
  roots?: string[];
  /** Runs on the finished folder, before the window opens. */
  prepare?(folder: string): unknown;
  /** A file that the window starts with, as in `code FOLDER FILE`. */
  startWith?: string;
  /** Another editor than the shared one. */
  url?(): string;
}

const THEMES = {
  dark: { label: 'Dark Modern', className: 'vs-dark' },
  light: { label: 'Light Modern', className: 'vs' },
  'high-contrast': { label: 'Dark High Contrast', className: 'hc-black' },
};

/** The console draws only the rows in view, and a run's output and summary must all be there to be read. */
const SMALL_CONSOLE = { 'debug.console.fontSize': 6, 'debug.console.lineHeight': 7 };

const WAIT_MS = Number(process.env.HEAPLINE_TEST_WAIT_MS ?? 90_000);

const clean = (text: string) =>
  text
    .replace(/\u200B/g, '')
    .replace(/\s+/g, ' ')
    .trim();

/** One VS Code window, seen as a person sees it. Readers return what is there now: wrap them in `expect.poll`. */
export class Editor {
  page!: Page;
  folder!: string;
  private browser!: Browser;

  async open(workspace: Workspace): Promise<void> {
    const { name = 'app', copy, files = {}, roots, startWith } = workspace;
    this.folder = path.join(realpathSync(mkdtempSync(path.join(os.tmpdir(), 'heapline-test-'))), name);
    if (copy) cpSync(copy, this.folder, { recursive: true });
    // With a theme set here, choosing another stays inside this workspace.
    const settings = { 'workbench.colorTheme': THEMES.dark.label, ...SMALL_CONSOLE, ...workspace.settings };
    this.write('.vscode/settings.json', JSON.stringify(settings));
    for (const [file, content] of Object.entries(files)) this.write(file, content);
    const workspaceFile = `${name}.code-workspace`;
    if (roots) this.write(workspaceFile, JSON.stringify({ folders: roots.map((path) => ({ path })), settings }));
    await workspace.prepare?.(this.folder);

    this.browser = await chromium.connectOverCDP(inject('browserEndpoint'));
    this.page = await this.browser.contexts()[0].newPage();
    this.page.setDefaultTimeout(WAIT_MS);
    this.page.on('dialog', (dialog) => void dialog.accept());
    await this.page.setViewportSize({ width: 1280, height: 800 });
    const query = new URLSearchParams(roots ? { workspace: this.path(workspaceFile) } : { folder: this.folder });
    const url = new URL(workspace.url?.() ?? inject('editorUrl'));
    if (startWith)
      query.set('payload', JSON.stringify([['openFile', `vscode-remote://${url.host}${this.path(startWith)}`]]));
    await this.page.goto(`${url.origin}/?${query}`, { timeout: 0 });
    if (roots) await this.loadRoots();
    await this.page.locator('.sidebar .monaco-list-row').first().waitFor({ timeout: 0 });
  }

  /**
   * VS Code in a browser starts with its cached copy of a workspace file, which is empty at first, and now and then
   * never goes on to show the real one's folders. After a reload it has them.
   */
  private async loadRoots(): Promise<void> {
    const row = this.page.locator('.sidebar .monaco-list-row').first();
    const emptyNote = this.page.locator('.sidebar').getByText('not yet added a folder');
    await row.or(emptyNote).first().waitFor({ timeout: 0 });
    await row.waitFor({ timeout: 15_000 }).catch(() => this.page.reload({ timeout: 0 }));
  }

  async close(): Promise<void> {
    // Leaving the page, unlike closing it, ends its extension host at once.
    await this.page?.goto('about:blank');
    await this.page?.close();
    await this.browser?.close();
    await rm(path.dirname(this.folder), { recursive: true, force: true, maxRetries: 10 });
  }

  async reload(): Promise<void> {
    const loaded = this.page.waitForEvent('load');
    await this.runCommand('Developer: Reload Window');
    await loaded;
    await this.page.locator('.statusbar-item').first().waitFor();
  }

  path(file: string): string {
    return path.join(this.folder, file);
  }

  read(file: string): string {
    return readFileSync(this.path(file), 'utf8');
  }

  write(file: string, content: string | Buffer): void {
    mkdirSync(path.dirname(this.path(file)), { recursive: true });
    writeFileSync(this.path(file), content);
  }

  /** Opens a file by its path in the workspace, with the cursor on a 1-based line. */
  async openFile(file: string, line?: number): Promise<void> {
    await this.chooseFromPalette(this.path(file) + (line ? `:${line}` : ''), path.basename(file));
    // The tab is there before its editor takes keys.
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="/${file}"]`).first().waitFor();
    if (line) await this.page.locator('[id="status.editor.selection"]', { hasText: `Ln ${line},` }).waitFor();
  }

  /** Runs a command by its palette title, such as `Heapline: Run again`, once the palette offers it. */
  runCommand(title: string): Promise<void> {
    return this.chooseFromPalette(`>${title}`, title);
  }

  /** Starts a configuration of launch.json. */
  async startConfiguration(name: string): Promise<void> {
    await this.chooseFromPalette(`debug ${name}`, name);
  }

  /** Heapline's commands in the palette, without their category. */
  paletteCommands = async (): Promise<string[]> => {
    await this.usePalette('>Heapline: ', 'Heapline: ', (row, timeout) => row.waitFor({ timeout }));
    const titles = new Set<string>();
    // The list draws only the rows in view.
    for (let known = -1; titles.size > known;) {
      known = titles.size;
      for (const title of await this.texts('.quick-input-list .label-name')) titles.add(title);
      await this.page.keyboard.press('PageDown');
      await this.page.keyboard.press('PageDown');
    }
    await this.page.keyboard.press('Escape');
    return [...titles].flatMap((title) => /^Heapline: (.*)/.exec(title)?.[1] ?? []).sort();
  };

  /** Chooses from the quick pick that is open. */
  pick(label: string | RegExp): Promise<void> {
    return this.quickPickRow(label).click();
  }

  /** Chooses from the menu that `open` shows. It is opened again if something else takes the focus first. */
  async chooseFromMenu(label: string, open: () => Promise<unknown>): Promise<void> {
    const item = this.page.getByRole('menuitem', { name: label });
    const highlight = async () => {
      await this.page.keyboard.press('Escape');
      await open();
      await item.hover({ timeout: 5000 });
      return true;
    };
    await expect.poll(highlight).toBe(true);
    // A menu ignores clicks in its first moments, but not keys.
    await this.page.keyboard.press('Enter');
  }

  /** Chooses from the quick fixes at the cursor. The menu is opened again until it has that one. */
  async chooseQuickFix(title: string): Promise<void> {
    const row = this.page.locator('.action-widget .monaco-list-row', { hasText: title }).first();
    const offers = async () => {
      await this.runCommand('Quick Fix...');
      await row.waitFor({ timeout: 10_000 });
      return true;
    };
    await expect.poll(offers).toBe(true);
    await this.screenshot('quick-fixes');
    // Until the pointer has moved, a cover keeps it from the menu.
    const isFocused = () => row.evaluate((it) => it.classList.contains('focused'));
    await expect.poll(async () => (await isFocused()) || this.page.keyboard.press('ArrowDown')).toBe(true);
    await this.page.keyboard.press('Enter');
  }

  /** Answers the file dialog that is opening, with a file at the top of the workspace. */
  async chooseFile(file: string): Promise<void> {
    await this.page.locator('.quick-input-widget .quick-input-action', { hasText: 'OK' }).waitFor();
    await this.pick(file);
  }

  /** Answers the input box that is open. */
  async answer(text: string): Promise<void> {
    await this.page.locator('.quick-input-widget input[type=text]').fill(text);
    await this.page.keyboard.press('Enter');
  }

  /** The text after each line in view, by 1-based line. */
  async annotations(): Promise<Record<number, string>> {
    const found = await this.page.evaluate(() =>
      [...document.querySelectorAll<HTMLElement>('.editor-instance .view-line')].map((line) => {
        const margins = line.closest('.monaco-editor')!.querySelectorAll<HTMLElement>('.margin-view-overlays > div');
        const margin = [...margins].find((it) => it.style.top === line.style.top);
        const contents = [...line.querySelectorAll('span[class*="ced-"]')]
          .map((span) => getComputedStyle(span, '::after').content)
          .filter((content) => content.startsWith('"'));
        return [margin?.querySelector('.line-numbers')?.textContent, contents.map((it) => it.slice(1, -1)).join(' ')];
      }),
    );
    return Object.fromEntries(found.filter(([line, text]) => line && text).map(([line, text]) => [line, clean(text!)]));
  }

  /** The line of code that holds `text`. */
  line(text: string): Locator {
    return this.page.locator('.editor-instance .view-line', { hasText: text }).first();
  }

  annotationColour(text: string): Promise<string> {
    const span = this.line(text).locator('span[class*="TextEditorDecorationType"]').last();
    return span.evaluate((it) => getComputedStyle(it, '::after').color);
  }

  /** Opens the hover of a line in the active file, and returns its text. */
  async hover(file: string, line: number): Promise<string> {
    const hover = this.page.locator('.editor-instance .monaco-hover:not(.hidden) .hover-row');
    await this.openFile(file, line);
    await this.page.keyboard.press('End');
    await this.runCommand('Show or Focus Hover');
    // The parts that are ready show first, above this word.
    await hover.first().waitFor();
    await hover.filter({ hasText: 'Loading...' }).waitFor({ state: 'hidden' });
    return clean((await hover.allInnerTexts()).join(' '));
  }

  tabs = async () => (await this.page.locator('.tab').allTextContents()).map(clean);
  activeTab = async () => clean((await this.page.locator('.tab.active').first().textContent()) ?? '');
  codeLenses = () => this.texts('.codelens-decoration a');
  toasts = () => this.texts('.notification-list-item-message');
  statusBar = async () => (await this.texts('.statusbar-item')).join(' | ');
  debugConsole = async () => (await this.texts('.repl .monaco-list-row')).join('\n');
  terminal = async () => (await this.texts('.xterm-rows > div')).join('\n').trim();

  clickCodeLens(text: string, index = 0): Promise<void> {
    return this.page.locator('.codelens-decoration a', { hasText: text }).nth(index).click();
  }

  async openSidebar(): Promise<void> {
    await this.runCommand('Heapline: Focus on Hotspots View');
    await this.view('Hotspots').waitFor();
  }

  async widenSidebar(pixels: number): Promise<void> {
    const { x, y, width, height } = (await this.page.locator('.part.sidebar').boundingBox())!;
    await this.page.mouse.move(x + width + 1, y + height / 2);
    await this.page.mouse.down();
    await this.page.mouse.move(x + width + pixels, y + height / 2);
    await this.page.mouse.up();
  }

  /** A view of the sidebar, by its title. */
  view(title: string): Locator {
    return this.page.locator('.sidebar .pane').filter({ has: this.page.locator(`h3.title:text-is("${title}")`) });
  }

  /** The rows in view, top to bottom, each as its label and description. */
  async treeRows(view = 'Hotspots'): Promise<string[]> {
    const rows = await this.view(view)
      .locator('.monaco-list-row')
      .evaluateAll((all: HTMLElement[]) =>
        all
          .filter((row) => !row.classList.contains('monaco-tree-sticky-row'))
          .sort((a, b) => Number(a.dataset.index) - Number(b.dataset.index))
          .map((row) => [...row.querySelectorAll('.label-name, .label-description')].map((it) => it.textContent)),
      );
    return rows.map((parts) => clean(parts.join(' ')));
  }

  treeRow(text: string | RegExp, view = 'Hotspots'): Locator {
    return this.view(view).locator('.monaco-list-row', { hasText: text }).first();
  }

  /**
   * Clicks a hotspot until its file is the open one. As a run ends, the sidebar's rows and panes move, and a click
   * that is aimed before that lands on another row.
   */
  async goToRow(text: string, file: string): Promise<void> {
    const shown = this.page.locator(`.editor-instance .monaco-editor[data-uri$="/${file}"]`).first();
    const opens = async () => {
      await this.treeRow(text).click();
      await shown.waitFor({ timeout: 5000 });
      return true;
    };
    await expect.poll(opens, { message: `The row "${text}" opens ${file}` }).toBe(true);
  }

  /** The page of the webview in view. */
  webview(): FrameLocator {
    return this.page.locator('iframe.webview.ready:visible').last().contentFrame().frameLocator('#active-frame');
  }

  async setTheme(theme: keyof typeof THEMES): Promise<void> {
    const { label, className } = THEMES[theme];
    await this.runCommand('Preferences: Color Theme');
    await this.page.locator('.quick-input-widget input[placeholder^="Select Color Theme"]').fill(label);
    await this.pick(label);
    await this.page.locator(`.monaco-workbench.${className}`).waitFor();
  }

  /** Saves a screenshot in each theme, after `check`, and ends in the dark one. */
  async inEachTheme(name: string, check?: () => Promise<void>): Promise<void> {
    for (const theme of ['light', 'high-contrast', 'dark'] as const) {
      await this.setTheme(theme);
      await check?.();
      await this.screenshot(`${name}-${theme}`);
    }
  }

  /** Saves the window as tmp/screenshots/<name>.png. */
  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: path.join('tmp', 'screenshots', `${name}.png`) });
  }

  async texts(selector: string): Promise<string[]> {
    return (await this.page.locator(selector).allInnerTexts()).map(clean);
  }

  private quickPickRow(label: string | RegExp): Locator {
    const name = this.page.locator('.label-name', { hasText: label });
    return this.page.locator('.quick-input-list .monaco-list-row').filter({ has: name }).first();
  }

  private async fillPalette(text: string): Promise<void> {
    // A webview or terminal with the focus may keep the key to itself.
    await this.page.evaluate(() => document.activeElement?.tagName === 'IFRAME' && window.focus());
    await this.page.keyboard.press('F1');
    await this.page.locator('.quick-input-widget input[type=text]').fill(text, { timeout: WAIT_MS / 4 });
  }

  chooseFromPalette(text: string, label: string): Promise<void> {
    return this.usePalette(text, label, async (row, timeout) => {
      // On a busy page a click can land and still time out, and the command must not then run twice.
      const click = await this.page.evaluateHandle(() => {
        const state = { hasLanded: false };
        const note = ({ target }: Event) => (state.hasLanded = !!(target as Element).closest('.quick-input-list'));
        document.addEventListener('click', note, { capture: true, once: true });
        return state;
      });
      await row.click({ timeout }).catch(async (error) => {
        if (!(await click.evaluate(({ hasLanded }) => hasLanded))) throw error;
      });
    });
  }

  /** The palette lists what existed when it opened, and closes if a view takes the focus. Either way it is reopened. */
  private async usePalette(
    text: string,
    label: string,
    use: (row: Locator, timeoutMs: number) => Promise<void>,
  ): Promise<void> {
    // Until the commands are filtered, a recent one stands in a row that is about to show another.
    const isFiltered = text.startsWith('>') ? { has: this.page.locator('.highlight') } : {};
    let patienceMs = 1000;
    const attempt = async () => {
      // With no palette open, this key would hide the notifications.
      if (await this.page.locator('.quick-input-widget').isVisible()) await this.page.keyboard.press('Escape');
      await this.fillPalette(text);
      await use(this.quickPickRow(label).filter(isFiltered), (patienceMs = Math.min(patienceMs * 2, 16_000)));
      return true;
    };
    await expect
      .poll(attempt, { message: `The palette offers "${label}"`, timeout: Math.max(WAIT_MS, 60_000) })
      .toBe(true);
  }
}

/** One window for the tests of the enclosing file or `describe`. A test that fails leaves a screenshot. */
export function useEditor(workspace: Workspace): Editor {
  const editor = new Editor();
  beforeAll(() => editor.open(workspace));
  // The tests share the window, so after a failure the rest would each wait in vain.
  let hasFailed = false;
  beforeEach(({ skip }) => skip(hasFailed, 'SKIPPED: an earlier test in this window failed'));
  afterEach(async ({ task }) => {
    if (task.result?.state !== 'fail') return;
    hasFailed = true;
    await editor.screenshot(`failed-${task.name.replace(/\W+/g, '-')}`);
  });
  afterAll(() => editor.close());
  return editor;
}
