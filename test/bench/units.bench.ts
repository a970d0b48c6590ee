// On the Rails example: what units add to a tracked run, and how soon the editor can list a page that was just served.
import { spawn } from 'node:child_process';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { createMessageConnection } from 'vscode-languageserver-protocol/node';
import { URI } from 'vscode-uri';
import { readProfile } from '../../server/model/profile/file';
import type { TreeNode } from '../../server/protocol/tree';
import { copyRailsExample } from '../support/rails-example';
import { GEM_ENV, RUBY, RUBY_VERSION } from './bench-gems';
import { BENCH_ENV, costOf, printTable, SCRATCH, underHeapline, type Contender } from './timing';
import { inTurns } from './turns';

const PAGES = {
  '/books/7': 'BooksController#show',
  '/': 'DeskController#show',
  '/books': 'BooksController#index',
  '/authors': 'AuthorsController#index',
  '/loans': 'LoansController#index',
};

const profileOf = (name: string) => path.join(SCRATCH, `${name}.heapline`);

function traffic(name: string, buildFlags: string): Contender {
  const env = { ...GEM_ENV, HEAPLINE_CFLAGS: buildFlags };
  const cwd = copyRailsExample(path.join(SCRATCH, name));
  const rounds = (count: number) => underHeapline([RUBY, 'script/traffic.rb', `${count}`], [], profileOf(name));
  // The first boot makes the database.
  costOf({ name, cwd, env, command: rounds(1) });
  return { name, cwd, env, command: rounds(20) };
}

async function overhead(): Promise<string[]> {
  const contenders = [traffic('without', '-DHL_WITHOUT_PROBES'), traffic('with', '')];
  const { seconds, ratios } = await inTurns(contenders);
  const [without, tracked] = await Promise.all(contenders.map(({ name }) => readProfile(profileOf(name))));
  if (without.units?.length || !tracked.units?.length) throw new Error('The runs do not differ in their units.');
  return [`${seconds.toFixed(1)} s`, `${ratios.with.toFixed(3)}×`];
}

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

const costs = await overhead();
const waits = (await delays(path.join(SCRATCH, 'with'))).map((seconds) => seconds.toFixed(1));
printTable(
  ['Ruby', 'Tracked without units', 'With units', 'Seconds until each of five pages is listed'],
  [[RUBY_VERSION, ...costs, waits.join(', ')]],
);
