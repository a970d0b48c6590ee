import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { readProfile } from '../../../../server/model/profile/file';
import type { Profile } from '../../../../server/model/profile/model';
import { ProfileView } from '../../../../server/model/query/view';
import { heapline, type RunOptions } from '../../../support/cli';
import { scratch } from '../../../support/scratch';

/** An array of 1,000 elements on a 64-bit V8 without pointer compression: 8,016 bytes of elements and 32 of header. */
export const ARRAY_BYTES = 8048;
/** At 4,000 arrays the standard error is 1.8%, so a miss of 10% is five and a half of them. */
export const KNOWN_BYTES = 4000 * ARRAY_BYTES;

/** The source, on one line, of a function that allocates KNOWN_BYTES. */
export const allocator = (name: string, keep = 'globalThis.last =') =>
  `function ${name}() { for (let i = 0; i < 4000; i++) ${keep} (new Array(1000)); }`;

export function withPackages(files: Record<string, string>): string {
  const dir = scratch(files);
  symlinkSync(fileURLToPath(new URL('../../../../node_modules', import.meta.url)), path.join(dir, 'node_modules'));
  return dir;
}

/** Own code's figures by `file:line method`. */
export function byFunction(profile: Profile): Record<string, number> {
  const view = new ProfileView(profile);
  const column = profile.rows.figures.bytes ?? profile.rows.figures.retainedBytes!;
  const figures: Record<string, number> = {};
  for (const [row, frame] of view.chargedFrames('own').entries()) {
    const { file, line, method } = profile.frames[frame] ?? { file: -1 };
    if (!view.isOwn(file)) continue;
    const key = `${view.fileName(file)}:${line} ${method}`;
    figures[key] = (figures[key] ?? 0) + column[row];
  }
  return figures;
}

export function expectEstimate(profile: Profile, place: string, bytes = KNOWN_BYTES): void {
  const figures = byFunction(profile);
  expect(Math.abs(figures[place] / bytes - 1), `${place} in ${JSON.stringify(figures)}`).toBeLessThan(0.1);
}

export const profileIn = (dir: string) => readProfile(path.join(dir, 'profile.heapline'));

export async function record(dir: string, command: string[], flags: string[] = [], options: RunOptions = {}) {
  const outcome = await heapline(['run', ...flags, '--', ...command], { cwd: dir, ...options });
  return { ...outcome, profile: await profileIn(dir).catch(() => expect.fail(outcome.stderr)) };
}

/** Starts Node in a process group of its own, which ends with the test. */
export function start(args: string[], cwd: string, env = process.env) {
  const child = spawn(process.execPath, args, { cwd, env, detached: true });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const closed = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
  onTestFinished(() => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, 'SIGKILL');
  });
  const prints = (text: string | RegExp, stream: keyof typeof output = 'stdout') =>
    expect.poll(() => output[stream], { timeout: 60_000, interval: 10 }).toMatch(text);
  return { child, output, closed, prints };
}
