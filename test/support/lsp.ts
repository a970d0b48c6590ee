import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import * as lsp from 'vscode-languageserver-protocol/node';
import { URI } from 'vscode-uri';
import { writeProfile } from '../../server/model/profile/file';
import type { Profile } from '../../server/model/profile/model';
import { AnnotationsRequest } from '../../server/protocol/annotations';
import { OpenProfileRequest } from '../../server/protocol/profile';
import type { InitializationOptions } from '../../server/protocol/settings';
import { CLI } from './cli';

export interface ServerOptions extends Omit<InitializationOptions, 'settings'> {
  settings?: object;
  args?: string[];
  env?: Record<string, string | undefined>;
}

export type TestServer = Awaited<ReturnType<typeof startServer>>;

/**
 * Starts the built language server with `root` as its workspace, as our extension would unless `decorations` is false.
 * It is shut down when the test ends, which fails if the server logged an error. File names are relative to `root`.
 */
export async function startServer(root: string, { args = [], env, ...options }: ServerOptions = {}) {
  const child = spawn(process.execPath, [CLI, 'lsp', '--stdio', ...args], {
    env: { ...process.env, ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const connection = lsp.createMessageConnection(child.stdout, child.stdin);
  /** Every notification so far. */
  const notifications: { method: string; params: unknown }[] = [];
  const waiters = new Set<() => void>();
  connection.onNotification((method, params) => {
    notifications.push({ method, params });
    for (const wake of waiters) wake();
  });
  // Refreshes and progress tokens.
  connection.onRequest(() => null);
  connection.onClose(() => connection.dispose());
  connection.listen();

  const received = <P>(type: { method: string; _?: [P, ...unknown[]] }) =>
    notifications.filter(({ method }) => method === type.method).map(({ params }) => params as P);

  onTestFinished(async () => {
    if (child.exitCode === null && child.signalCode === null) {
      await connection.sendRequest(lsp.ShutdownRequest.type);
      await connection.sendNotification(lsp.ExitNotification.type);
    }
    await exited;
    const logged = received<lsp.LogMessageParams>(lsp.LogMessageNotification.type);
    const failure = logged.find(({ type }) => type === lsp.MessageType.Error);
    if (failure) throw new Error(`The server logged: ${failure.message}`);
  });

  const uri = (name: string) => URI.file(path.resolve(root, name)).toString();
  const { capabilities } = await connection.sendRequest(lsp.InitializeRequest.type, {
    processId: process.pid,
    rootUri: null,
    workspaceFolders: [{ uri: uri('.'), name: 'root' }],
    capabilities: {},
    initializationOptions: { decorations: true, ...options },
  });
  await connection.sendNotification(lsp.InitializedNotification.type, {});
  const versions = new Map<string, number>();
  let profileCount = 0;

  return {
    child,
    connection,
    capabilities,
    uri,
    received,
    request: connection.sendRequest.bind(connection),

    /** The first notification of this type that passes, whether it has come or is yet to. */
    waitFor: <P>(type: { method: string; _?: [P, ...unknown[]] }, passes: (params: P) => unknown = () => true) =>
      new Promise<P>((resolve) => {
        const look = () => {
          const found = received(type).find(passes);
          if (found === undefined) return;
          waiters.delete(look);
          resolve(found);
        };
        waiters.add(look);
        look();
      }),

    /** Opens a file in the editor, or replaces its unsaved text. */
    async edit(name: string, text = readFileSync(path.resolve(root, name), 'utf8')) {
      const version = (versions.get(name) ?? 0) + 1;
      versions.set(name, version);
      const textDocument = { uri: uri(name), version };
      await (version === 1
        ? connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
            textDocument: { ...textDocument, text, languageId: name.endsWith('.rb') ? 'ruby' : 'plaintext' },
          })
        : connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
            textDocument,
            contentChanges: [{ text }],
          }));
    },

    /** Shows a profile's file, or a profile. */
    async show(profile: string | Profile) {
      const file = path.resolve(root, typeof profile === 'string' ? profile : `shown-${++profileCount}.heapline`);
      if (typeof profile !== 'string') await writeProfile(file, profile);
      return connection.sendRequest(OpenProfileRequest, { path: file });
    },

    configure: (heapline: object) =>
      connection.sendNotification(lsp.DidChangeConfigurationNotification.type, { settings: { heapline } }),

    annotations: async (name: string) =>
      (await connection.sendRequest(AnnotationsRequest, { uri: uri(name) })).annotations,

    codeLenses: async (name: string) =>
      (await connection.sendRequest(lsp.CodeLensRequest.type, { textDocument: { uri: uri(name) } })) ?? [],

    /** The Markdown for a 0-based line, less the padding of its table. */
    async hover(name: string, line: number, character = 0) {
      const params = { textDocument: { uri: uri(name) }, position: { line, character } };
      const hover = await connection.sendRequest(lsp.HoverRequest.type, params);
      return (hover?.contents as lsp.MarkupContent | undefined)?.value
        .replaceAll('\u00a0', ' ')
        .replaceAll('&nbsp;', '');
    },
  };
}
