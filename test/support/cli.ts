import { spawn, type SpawnOptions } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/heapline.js', import.meta.url));

export interface Outcome {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

export interface RunOptions extends SpawnOptions {
  input?: string;
}

/** Runs a program to its end. `env` is added to this process's environment. */
export function run(command: string, args: string[], { input, env, ...options }: RunOptions = {}): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { ...options, env: { ...process.env, ...env } });
    const output = { stdout: '', stderr: '' };
    child.stdout?.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr?.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    child.stdin?.on('error', () => {}).end(input);
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...output }));
  });
}

/** Runs the built CLI. */
export function heapline(args: string[], options?: RunOptions): Promise<Outcome> {
  return run(process.execPath, [CLI, ...args], options);
}
