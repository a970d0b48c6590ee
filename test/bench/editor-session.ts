import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver-protocol/node';
import type { TreeNode } from '../../server/protocol/tree';

const QUIET_MS = 300;

export interface Session {
  /** The profile's file. */
  profile: string;
  root: string;
  /** Two files with figures, relative to the root. The first must have a method with figures. */
  sources: [string, string];
  /** A 1-based line of the first that has figures. */
  line: number;
}

/** A language server whose requests are timed: the CPU time of its main thread, or its wall time on an idle machine. */
async function timedServer(root: string) {
  const uri = (name: string) => pathToFileURL(path.resolve(root, name)).href;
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
  async function timeUntilIdle(name: string): Promise<void> {
    const started = cpuMs();
    for (let before = -Infinity; cpuMs() - before > 1; await sleep(QUIET_MS)) before = cpuMs();
    times[name] = cpuMs() - started;
  }
  const annotate = (name: string, source: string) =>
    time<{ annotations: [] }>(name, 'heapline/annotations', { uri: uri(source) }, (it) => it.annotations.length);
  const tree = (name: string, parent?: string) =>
    time<TreeNode[]>(name, 'heapline/tree', { groupBy: 'line', libraries: false, parent }, (it) => it.length);
  async function close() {
    const peakKb = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))![1];
    child.stdin.end();
    await once(child, 'exit');
    return { times, peakBytes: Number(peakKb) * 1024 };
  }
  return { uri, time, timeUntilIdle, annotate, tree, close };
}

/** For any profile: the time until the sidebar and its hottest file have figures, and the peak once advice is done too. */
export async function firstFigures(profile: string, root: string): Promise<{ ms: number; peakBytes: number }> {
  const { time, timeUntilIdle, annotate, tree, close } = await timedServer(root);
  await time('Open', 'heapline/openProfile', { path: profile }, Boolean);
  const hottest = (await tree('Sidebar')).find(({ kind, position }) => kind === 'line' && position)!;
  await annotate('Annotations', fileURLToPath(hottest.position!.uri));
  await timeUntilIdle('Advice');
  const { times, peakBytes } = await close();
  return { ms: times.Open + times.Sidebar + times.Annotations, peakBytes };
}

/** The time of each request of one session. */
export async function editorSession({ profile, root, sources: [first, second], line }: Session) {
  const { uri, time, timeUntilIdle, annotate, tree, close } = await timedServer(root);
  const textDocument = { uri: uri(first) };

  await time('Open', 'heapline/openProfile', { path: profile }, Boolean);
  await annotate('First annotations', first);
  await annotate('Annotations of another file', second);
  await timeUntilIdle('The rest of the advice, in the background');
  const position = { line: line - 1, character: 0 };
  for (const name of ['First hover', 'Hover again'])
    await time(name, 'textDocument/hover', { textDocument, position }, Boolean);
  await time<[]>('CodeLens', 'textDocument/codeLens', { textDocument }, (it) => it.length);
  const [top] = await tree('Sidebar');
  await tree('Expand a row', top!.id);
  await time('Switch to charge total', 'heapline/setView', { charge: 'total' }, Boolean);
  await annotate('First annotations, charge total', first);

  return (await close()).times;
}
