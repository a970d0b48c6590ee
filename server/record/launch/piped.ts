import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { setTimeout as delay } from 'node:timers/promises';
import { CapturedOutput } from '../../base/captured-output';
import { formatCount } from '../../base/text/numbers';
import type { RunEvent } from '../../protocol/launch';
import { exitStatusOf, type Invocation, type RunningProgram } from './foreground';

const FLUSH_MS = 50;
const MAX_FLUSH_LENGTH = 100_000;
/** A daemon can hold the pipes open for ever. */
const DRAIN_MS = 1000;

/** Passes a stream on in batches. A flood is cut short, since slowing it would change how the program runs. */
function relay(source: Readable, write: (text: string) => void): () => void {
  let [pending, dropped] = ['', 0];
  let timer: NodeJS.Timeout | undefined;
  const flush = () => {
    clearTimeout(timer);
    const gap =
      dropped > 0 ? `\n[${formatCount(dropped)} characters left out: the output came too fast to show]\n` : '';
    if (pending) write(gap + pending);
    [pending, dropped, timer] = ['', 0, undefined];
  };
  const decoder = new StringDecoder();
  source.on('data', (chunk: Buffer) => {
    const text = decoder.write(chunk);
    dropped += Math.max(0, pending.length + text.length - MAX_FLUSH_LENGTH);
    pending = (pending + text).slice(-MAX_FLUSH_LENGTH);
    timer ??= setTimeout(flush, FLUSH_MS);
  });
  return flush;
}

/** Ends the process group should this process die first, even by SIGKILL. Returns the function that calls it off. */
function tether(group: number): () => void {
  const script = 'read released || kill -s TERM -- "-$0"';
  const guard = spawn('/bin/sh', ['-c', script, String(group)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  guard.on('error', () => {}).stdin.on('error', () => {});
  return () => guard.stdin.end('\n');
}

/** Runs a program with no input, in a process group of its own, and reports its output. */
export function runPiped({ command, cwd, env }: Invocation, emit: (event: RunEvent) => void): RunningProgram {
  const child = spawn(command[0]!, command.slice(1), { cwd, env, stdio: ['ignore', 'pipe', 'pipe'], detached: true });
  const flushes = (['stdout', 'stderr'] as const).map((stream) =>
    relay(child[stream], (text) => emit({ kind: 'output', stream, text })),
  );
  const stdout = new CapturedOutput();
  child.stdout.on('data', (chunk: Buffer) => stdout.add(chunk));
  const closed = once(child, 'close').catch(() => {});
  const release = child.pid ? tether(child.pid) : undefined;
  const exited = exitStatusOf(child).finally(async () => {
    release?.();
    await Promise.race([closed, delay(DRAIN_MS, undefined, { ref: false })]);
    for (const flush of flushes) flush();
    for (const stream of [child.stdout, child.stderr]) stream.removeAllListeners('data').resume();
  });
  return { pid: child.pid, exited, stdout };
}
