import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { CLI } from '../../../support/cli';

/** Polls for as long as a test may last. */
export function eventually<T>(read: () => T) {
  return expect.poll(read, { timeout: 120_000, interval: 25 });
}

/** Starts the built CLI in a process group of its own, which is killed when the test ends. */
export function heaplineInBackground(args: string[], { env, ...options }: SpawnOptions = {}) {
  const child = spawn(process.execPath, [CLI, ...args], {
    ...options,
    env: { ...process.env, ...env },
    detached: true,
  });
  const output = { stdout: '', stderr: '' };
  child.stdout!.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr!.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const status = once(child, 'close').then(([code]) => code as number | null);
  onTestFinished(async () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, 'SIGKILL');
    await status;
  });
  return { child, output, status, prints: (text: string) => eventually(() => output.stdout).toContain(text) };
}
