// On the Rails example: how soon the editor can list a page that was just served.
import { spawn } from 'node:child_process';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { createMessageConnection } from 'vscode-languageserver-protocol/node';
import { URI } from 'vscode-uri';
import type { TreeNode } from '../../server/protocol/tree';
import { copyRailsExample } from '../support/rails-example';
import { GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { BENCH_ENV, costOf, printTable, SCRATCH, underHeapline } from './timing';

const PAGES = {
  '/books/7': 'BooksController#show',
  '/': 'DeskController#show',
  '/books': 'BooksController#index',
  '/authors': 'AuthorsController#index',
  '/loans': 'LoansController#index',
};

/** For each page, the seconds from its response until the sidebar's request lists it. */
async function delays(root: string): Promise<number[]> {
  const server = spawn(process.execPath, ['dist/heapline.js', 'lsp', '--stdio'], {
    env: { ...BENCH_ENV, ...GEM_ENV },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const editor = createMessageConnection(server.stdout, server.stdin);
  const listedAt = new Map<string, number>();
  let output = '';
  editor.onNotification('heapline/runEvent', ({ text = '' }) => void (output += text));
  editor.onNotification('heapline/stateChanged', async () => {
    const nodes = await editor.sendRequest<TreeNode[]>('heapline/tree', { groupBy: 'unit', libraries: false });
    for (const { unit } of nodes) if (unit && !listedAt.has(unit.name)) listedAt.set(unit.name, performance.now());
  });
  editor.listen();
  await editor.sendRequest('initialize', { rootUri: URI.file(root).toString(), capabilities: {} });
  await editor.sendNotification('initialized', {});
  const command = [RUBY, 'bin/rails', 'server', '--binding', '127.0.0.1', '--port', '0'];
  const ended = editor.sendRequest('heapline/launch', {
    configuration: { command },
    folder: root,
    profileFolder: SCRATCH,
  });
  const endedEarly = ended.then(() => new Error(`The server ended:\n${output}`));
  async function until<T>(value: () => T | undefined): Promise<T> {
    while (value() === undefined) {
      const error = await Promise.race([delay(20), endedEarly]);
      if (error) throw error;
    }
    return value()!;
  }

  const seconds: number[] = [];
  try {
    const address = await until(() => /Listening on (http:\S+)/.exec(output)?.[1]);
    for (const [page, unit] of Object.entries(PAGES)) {
      await (await fetch(address + page)).text();
      const answeredAt = performance.now();
      seconds.push(((await until(() => listedAt.get(unit))) - answeredAt) / 1000);
    }
  } finally {
    await editor.sendRequest('heapline/stop');
    await ended;
    editor.dispose();
    server.stdin.end();
  }
  return seconds;
}

const cwd = copyRailsExample(path.join(SCRATCH, 'app'));
// This makes the database and builds the tracker.
costOf({ name: 'First boot', cwd, env: GEM_ENV, command: underHeapline([RUBY, 'script/traffic.rb', '1']) });
const waits = (await delays(cwd)).map((seconds) => seconds.toFixed(1));
printTable(['Ruby', 'Seconds until each of five pages is listed'], [[RUBY_VERSION, waits.join(', ')]]);
