import path from 'node:path';
import type { Runtime } from '../runtimes/runtime';

export const RUNTIME_IDS = ['ruby', 'node'] as const satisfies Runtime['id'][];

const NODE_COMMANDS = new Set(['node', 'nodejs', 'npm', 'npx', 'pnpm', 'yarn', 'tsx', 'ts-node']);

export function isNodeFile(file: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(file);
}

/** Ruby, unless the command is plainly Node's: Ruby projects start through wrappers of any name. */
export function guessRuntime(command: string[]): Runtime['id'] {
  const program = command.find((word) => path.basename(word) !== 'env' && !/^\w+=/.test(word)) ?? '';
  const isNode = NODE_COMMANDS.has(path.basename(program)) || isNodeFile(program) || program.includes('node_modules/');
  return isNode ? 'node' : 'ruby';
}

export async function loadRuntime(id: Runtime['id']): Promise<Runtime> {
  return id === 'node'
    ? (await import('../runtimes/node')).nodeRuntime
    : (await import('../runtimes/ruby')).rubyRuntime;
}
