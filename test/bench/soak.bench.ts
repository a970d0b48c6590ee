// Ten minutes of loopback requests to two clustered Pumas: one launched and watched by the language server, one plain.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { createMessageConnection } from 'vscode-languageserver-protocol/node';
import { URI } from 'vscode-uri';
import { addressIn, get, PUMA, PUMA_APP } from '../server/record/live/puma';
import { printTable, SCRATCH } from './timing';

const MINUTES = Number(process.env.SOAK_MINUTES ?? 10);
const REQUESTS_PER_SECOND = 20;

const appFile = path.join(SCRATCH, 'config.ru');
writeFileSync(appFile, PUMA_APP['config.ru']);
const said = { plain: '', watched: '' };
let [updates, leaks] = [0, 0];

const plain = spawn(PUMA[0], PUMA.slice(1), { cwd: SCRATCH });
plain.stdout.on('data', (text) => (said.plain += text));

const server = spawn(process.execPath, ['dist/heapline.js', 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
const editor = createMessageConnection(server.stdout, server.stdin);
editor.onNotification('heapline/runEvent', ({ text = '' }) => void (said.watched += text));
editor.onNotification('textDocument/publishDiagnostics', ({ diagnostics }) => {
  leaks += diagnostics.filter(({ code }: { code: string }) => code === 'leak').length;
});
// What the extension asks for at each update.
editor.onNotification('heapline/stateChanged', async () => {
  updates++;
  await editor.sendRequest('heapline/annotations', { uri: URI.file(appFile).toString() });
  await editor.sendRequest('heapline/tree', { groupBy: 'line', libraries: true });
});
editor.listen();
await editor.sendRequest('initialize', { rootUri: URI.file(SCRATCH).toString(), capabilities: {} });
await editor.sendNotification('initialized', {});
const launch = { configuration: { command: PUMA }, folder: SCRATCH, profileFolder: SCRATCH };
const ended = editor.sendRequest('heapline/launch', launch);

const megabytes = (pid: number | string | undefined) =>
  Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' })) / 1000;
const workers = (output: string) =>
  [...output.matchAll(/Worker \d \(PID: (\d+)\)/g)].reduce((sum, [, pid]) => sum + megabytes(pid), 0);
function captureKilobytes(): number {
  const maps = readFileSync(`/proc/${/PID: (\d+)/.exec(said.watched)![1]}/maps`, 'utf8');
  return parseInt(execFileSync('du', ['-sk', /\S+\/heapline-run-\w+/.exec(maps)![0]], { encoding: 'utf8' }));
}

const rows: (string | number)[][] = [];
try {
  while (!addressIn(said.plain) || !addressIn(said.watched)) await Promise.race([delay(100), ended]);
  const addresses = Object.values(said).map((output) => addressIn(output)!);
  const startMs = Date.now();
  for (let minute = 1, requests = 0; minute <= MINUTES; minute++) {
    for (; Date.now() < startMs + minute * 60_000; requests++) {
      await Promise.all([...addresses.map(get), delay(1000 / REQUESTS_PER_SECOND)]);
    }
    const sizes = [workers(said.plain), workers(said.watched), megabytes(server.pid)].map((size) => size.toFixed(1));
    rows.push([minute, requests, updates, ...sizes, captureKilobytes(), leaks]);
  }
} finally {
  plain.kill();
  await editor.sendRequest('heapline/stop');
  await ended;
  editor.dispose();
  server.stdin.end();
}
printTable(
  ['Minute', 'Requests', 'Updates', 'Plain workers, MB', 'Watched workers, MB', 'Server, MB', 'Capture, kB', 'Leaks'],
  rows,
);
