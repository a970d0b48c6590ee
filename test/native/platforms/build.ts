import path from 'node:path';
import { expect } from 'vitest';
import { CAN_CROSS_BUILD } from '../../../scripts/other-platforms.js';
import { run, type RunOptions } from '../../support/cli';
import { NATIVE } from '../api/programs';

if (!CAN_CROSS_BUILD) console.warn('SKIPPED: arm64, macOS and musl, which are tried from Debian on x86-64.');

export { CAN_CROSS_BUILD };
/** Each builds the whole tracker. The limit only ends a hang. */
export const SLOW = { timeout: 900_000 };
export const EXTCONF = path.join(NATIVE, 'ext/heapline/extconf.rb');
export const PRELOAD_SOURCE = path.join(NATIVE, 'malloc/preload.c');
/** The flags of server/record/runtimes/ruby/malloc-preload.ts, with warnings as errors. */
export const PRELOAD_FLAGS =
  '-std=gnu11 -O2 -shared -fPIC -fno-builtin -fvisibility=hidden -Wall -Wextra -Werror'.split(' ');

/** Runs a step that must succeed, and gives its output. */
export async function step([command, ...args]: string[], options?: RunOptions): Promise<string> {
  const { status, stdout, stderr } = await run(command, args, options);
  expect(status, `${command}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}
