// How the language server copes with a Rails-size profile, and with one ten times as large. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver-protocol/node';
import { writeProfile } from '../../server/profile/file';
import { SOURCE, largeProfile } from './large-profile';
import { ROUNDS, SCRATCH, printTable } from './timing';

const SCALES = (process.env.BENCH_SCALES ?? '1,10').split(',').map(Number);
const uri = (name: string) => pathToFileURL(path.join(SCRATCH, name)).href;

/** For each request of one session, the CPU time of the server's main thread: its wall time on an idle machine. */
async function session(file: string): Promise<Record<string, number>> {
  const child = spawn(process.execPath, ['dist/heapline.js', 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const connection = createMessageConnection(child.stdout, child.stdin);
  connection.listen();
  const initializationOptions = { decorations: true, settings: { annotations: { thresholdPercent: 0 } } };
  await connection.sendRequest('initialize', { capabilities: {}, rootUri: uri('.'), initializationOptions });
  await connection.sendNotification('initialized', {});

  const cpuMs = () => parseInt(readFileSync(`/proc/${child.pid}/schedstat`, 'utf8')) / 1e6;
  const times: Record<string, number> = {};
  async function time<T>(name: string, method: string, params: object, isAnswer: (answer: T) => unknown): Promise<T> {
    const started = cpuMs();
    const answer = await connection.sendRequest<T>(method, params);
    times[name] = cpuMs() - started;
    if (!isAnswer(answer)) throw new Error(`${name} had no answer`);
    return answer;
  }
  const annotate = (name: string, source: string) =>
    time<{ annotations: [] }>(name, 'heapline/annotations', { uri: uri(source) }, (it) => it.annotations.length);
  const tree = (name: string, parent?: string) =>
    time<{ id: string }[]>(name, 'heapline/tree', { groupBy: 'line', libraries: false, parent }, (it) => it.length);
  const textDocument = { uri: uri('app/0.rb') };

  await time('Open', 'heapline/openProfile', { path: file }, Boolean);
  await annotate('First annotations', 'app/0.rb');
  await annotate('Annotations of another file', 'app/10.rb');
  await time('Hover', 'textDocument/hover', { textDocument, position: { line: 1, character: 0 } }, Boolean);
  await time<[]>('CodeLens', 'textDocument/codeLens', { textDocument }, (it) => it.length);
  const [top] = await tree('Sidebar');
  await tree('Expand a row', top!.id);
  await time('Switch to charge total', 'heapline/setView', { charge: 'total' }, Boolean);
  await annotate('First annotations, charge total', 'app/0.rb');

  child.stdin.end();
  await once(child, 'exit');
  return times;
}

mkdirSync(path.join(SCRATCH, 'app'));
for (let index = 0; index < 2000 * Math.max(...SCALES); index += 10)
  writeFileSync(path.join(SCRATCH, `app/${index}.rb`), SOURCE);

const files: string[] = [];
const sizes: string[] = [];
for (const scale of SCALES) {
  const [file, profile] = [path.join(SCRATCH, `${scale}.heapline`), largeProfile(SCRATCH, scale)];
  await writeProfile(file, profile);
  files.push(file);
  const megabytes = (statSync(file).size / 1e6).toFixed(0);
  sizes.push(`${profile.stacks.parent.length} nodes, ${profile.rows.stack.length} rows, ${megabytes} MB`);
}

const best: Record<string, number>[] = SCALES.map(() => ({}));
for (let round = 0; round < ROUNDS; round++) {
  for (const [at, file] of files.entries()) {
    for (const [name, ms] of Object.entries(await session(file))) best[at]![name] = Math.min(best[at]![name] ?? ms, ms);
  }
}
printTable(
  ['CPU time, ms', ...sizes, 'Ratio'],
  Object.keys(best[0]!).map((name) => [
    name,
    ...best.map((times) => times[name]!.toFixed(0)),
    (best.at(-1)![name]! / best[0]![name]!).toFixed(1),
  ]),
);
