import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

const SEND_ENVIRONMENT = "require('node:worker_threads').parentPort.postMessage({ ...process.env })";

/**
 * The environment that the editor gave its extensions, from which its terminals start too. `process.env` may not be
 * that: Ruby LSP and vscode-rdbg assign it a new object, which holds the Ruby of whichever folder they activated last.
 * The process's real environment is untouched by that, and a new worker thread gets a copy of it.
 */
export async function editorEnvironment(): Promise<Record<string, string>> {
  const [env] = await once(new Worker(SEND_ENVIRONMENT, { eval: true, execArgv: [] }), 'message');
  return env;
}
