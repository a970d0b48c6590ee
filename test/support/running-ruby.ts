import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import type { Environment } from '../../server/base/executable';
import { rubyRuntime } from '../../server/record/runtimes/ruby';
import type { RecordingOptions, RecordingRequest } from '../../server/record/runtimes/runtime';
import { DEFAULT_RUBY, type Ruby } from './rubies';
import { scratch } from './scratch';

export function requestIn(dir: string, options: RecordingOptions, env: Environment = {}): RecordingRequest {
  return {
    command: ['ruby', 'main.rb'],
    cwd: dir,
    root: dir,
    env: { ...process.env, ...env },
    options,
    captureDir: scratch(),
    onProgress() {},
    onFatal: (error) => expect.fail(error.message),
  };
}

/** Starts the folder's main.rb, and lets the test command its tracker and trade lines with it until the test ends. */
export async function startRuby(dir: string, options: RecordingOptions, ruby: Ruby = DEFAULT_RUBY) {
  const command = [...ruby.command, 'main.rb'];
  const recording = await rubyRuntime.prepare({ ...requestIn(dir, options, ruby.env), command });
  const child = spawn(command[0], command.slice(1), {
    cwd: dir,
    env: recording.env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
    await recording.dispose();
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const hear = async () => (await lines.next()).value;
  return { recording, hear, ask: (line: string) => (child.stdin.write(`${line}\n`), hear()) };
}
