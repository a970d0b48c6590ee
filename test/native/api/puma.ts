import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';
import { scratch } from '../../support/scratch';
import { gemEnv, markedLine } from './programs';

export const PATIENCE = { timeout: 120_000, interval: 20 };

/** Serves `rackup` as config.ru on a free loopback port until the test ends. */
export async function startPuma(rackup: string, flags: string[] = []) {
  const dir = scratch({ 'config.ru': rackup });
  const args = [
    '-e',
    'load Gem.bin_path("puma", "puma")',
    '--',
    '-b',
    'tcp://127.0.0.1:0',
    '-e',
    'production',
    ...flags,
  ];
  const puma = spawn('ruby', args, { cwd: dir, env: { ...process.env, ...(await gemEnv()) } });
  const ended = once(puma, 'close');
  onTestFinished(async () => {
    puma.kill();
    await ended;
  });
  let log = '';
  for (const stream of [puma.stdout, puma.stderr]) stream.setEncoding('utf8').on('data', (text) => (log += text));
  await Promise.race([ended, vi.waitUntil(() => log.includes('Ctrl-C'), PATIENCE)]);
  const origin = /http:\/\/127\.0\.0\.1:\d+/.exec(log)?.[0];
  expect(puma.exitCode, log).toBeNull();

  return {
    dir,
    log: () => log,
    at: (name: string) => `config.ru:${markedLine(rackup, name)}`,
    async request(path: string, init?: RequestInit) {
      const response = await fetch(`${origin}${path}`, init);
      return { status: response.status, headers: response.headers, text: await response.text() };
    },
  };
}
