import type * as vscode from 'vscode';

const DEFAULT_PORT = 9229;
const TIMEOUT_MS = 2000;

/**
 * The main script of the Node.js process that an attach configuration names, if its inspector tells. Reading the list
 * of targets does not attach. Any failure is left for the server to explain when it tries to.
 */
export async function inspectedScript(configuration: vscode.DebugConfiguration): Promise<string | undefined> {
  const { captureDir, runtime, port = runtime === 'node' ? DEFAULT_PORT : undefined } = configuration;
  if (captureDir || !Number.isInteger(port)) return undefined;
  try {
    const options = { signal: AbortSignal.timeout(TIMEOUT_MS), redirect: 'error' } as const;
    const response = await fetch(`http://127.0.0.1:${port}/json/list`, options);
    const targets = (await response.json()) as { type: string; url: string }[];
    // Node.js puts the path after `file://` without encoding it.
    return /^file:\/\/(\/.+)/s.exec(targets.find(({ type }) => type === 'node')?.url ?? '')?.[1];
  } catch {
    return undefined;
  }
}
