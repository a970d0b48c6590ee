// An editor's terminal gives no exit status and has the wrong environment. So it runs `heapline host`, which takes the
// invocation from the server over a socket in the private capture folder, and answers with a pid and then a status.
import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { packagePath } from '../../base/install-paths';
import { UserError } from '../../base/user-error';
import type { RunEvent } from '../../protocol/launch';
import { runInForeground, type Invocation, type RunningProgram } from './foreground';

const CONNECT_TIMEOUT_MS = 60_000;
/** The status of a program whose terminal was closed. */
const HUNG_UP = 129;
/** Follows the status after Ctrl-C. */
const STOPPED = ' stopped';
/** What the terminal knows better than the server. */
const TERMINAL_VARIABLES = /^(TERM|COLORTERM|TERM_PROGRAM.*|VSCODE_IPC_HOOK_CLI)$/;

function lineReader(socket: net.Socket): () => Promise<string | undefined> {
  const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  return () =>
    lines.next().then(
      ({ value }) => value,
      () => undefined,
    );
}

/** Has the client start the program in a terminal. Rejects if `signal` aborts before it has. */
export async function runHosted(
  invocation: Invocation,
  captureDir: string,
  emit: (event: RunEvent) => void,
  signal: AbortSignal,
): Promise<RunningProgram> {
  const address = path.join(captureDir, 'terminal.sock');
  const server = net.createServer().listen(address);
  let socket: net.Socket;
  try {
    await once(server, 'listening');
    const command = [process.execPath, packagePath('dist', 'heapline.js'), 'host', address];
    emit({ kind: 'terminal', command, cwd: invocation.cwd, env: { ELECTRON_RUN_AS_NODE: '1' } });
    const timer = setTimeout(() => server.emit('error', new Error('no answer in a minute')), CONNECT_TIMEOUT_MS);
    [socket] = (await once(server, 'connection', { signal }).finally(() => clearTimeout(timer))) as [net.Socket];
  } catch (error) {
    throw new UserError(
      `The terminal did not start the program: ${(error as Error).message}.`,
      'See whether its shell is waiting for an answer, or use "console": "internalConsole".',
    );
  } finally {
    server.close();
  }
  const nextLine = lineReader(socket.on('error', () => {}));
  socket.write(`${JSON.stringify(invocation)}\n`);
  const pid = Number(await nextLine()) || undefined;
  let wasStopped = false;
  const exited = nextLine().then((line = String(HUNG_UP)) => {
    wasStopped = line.endsWith(STOPPED);
    return parseInt(line);
  });
  return { pid, exited, wasStopped: () => wasStopped };
}

/** The terminal's side. Returns the program's exit status. */
export async function host(address: string): Promise<number> {
  const socket = net.connect(address).on('error', () => {});
  const request = await lineReader(socket)();
  if (!request) throw new UserError('This launch is over.', 'Start it again from the editor.');
  const invocation = JSON.parse(request) as Invocation;
  const terminal = Object.entries(process.env).filter(([name]) => TERMINAL_VARIABLES.test(name));
  const program = runInForeground({ ...invocation, env: { ...invocation.env, ...Object.fromEntries(terminal) } });
  socket.write(`${program.pid ?? 0}\n`);
  let status = 127;
  try {
    return (status = await program.exited);
  } finally {
    socket.end(`${status}${program.wasStopped?.() ? STOPPED : ''}\n`);
  }
}
