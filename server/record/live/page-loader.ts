import http from 'node:http';
import https from 'node:https';
import { PassThrough, type Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import zlib from 'node:zlib';
import { CapturedOutput } from '../../base/captured-output';
import { UserError } from '../../base/user-error';
import { pidsOfRun } from '../launch/process-table';
import type { AnsweredGet } from './last-gets';
import { listenersOf, type Listener } from './listening-ports';

const TIMEOUT_MINUTES = 5;

/** Those of the first connection, those that would get an empty 304, and one that servers add to the environment. */
const DROPPED_HEADERS = /^(connection|keep-alive|te|upgrade|if-none-match|if-modified-since|version)$/;

const DECODERS = new Map<string, () => Transform>([
  ['gzip', zlib.createGunzip],
  ['deflate', zlib.createInflate],
  ['br', zlib.createBrotliDecompress],
]);

export interface PageResponse {
  status: number;
  /** The body, after the target if it is a redirect. */
  output: CapturedOutput;
}

function headersOf({ fields }: AnsweredGet): Record<string, string> {
  const headers = [...fields].flatMap(([field, value]) => {
    const name = field
      .replace(/^HTTP_/, '')
      .toLowerCase()
      .replaceAll('_', '-');
    return /^(HTTP|CONTENT)_/.test(field) && !DROPPED_HEADERS.test(name) ? [[name, value]] : [];
  });
  return Object.fromEntries(headers);
}

/**
 * A socket that the process which answered the request listens on now. The Host header only chooses among those, since
 * it may name a proxy or any other machine.
 */
function serverOf({ captureDir, pid, fields }: AnsweredGet): Listener {
  const listeners = pidsOfRun(captureDir).includes(pid) ? listenersOf(pid) : [];
  const named = listeners.find(({ port }) => String(port) === fields.get('SERVER_PORT'));
  const ports = [...new Set(listeners.map(({ port }) => port))];
  if (named || ports.length === 1) return named ?? listeners[0]!;
  throw new UserError(
    ports.length === 0
      ? `Process ${pid}, which answered that page, does not listen on a TCP port of this machine.`
      : `The server listens on the ports ${ports.join(', ')}, and that page was asked for on none of them.`,
    "Load the page at the server's own port, and try again.",
  );
}

/** Sends a GET again. It follows no redirect, and keeps to one connection, so that the same worker tends to answer. */
export class PageLoader {
  /** The path and the query. */
  readonly target: string;
  private readonly client: typeof http | typeof https;
  private readonly agent: http.Agent;

  constructor(private readonly get: AnsweredGet) {
    const field = (name: string) => get.fields.get(name) ?? '';
    this.target =
      (field('SCRIPT_NAME') + field('PATH_INFO') || '/') + (field('QUERY_STRING') && `?${field('QUERY_STRING')}`);
    this.client = field('HTTPS') ? https : http;
    // The server is known by its process, and in development its certificate is seldom one that Node.js trusts.
    this.agent = new this.client.Agent({ keepAlive: true, maxSockets: 1, rejectUnauthorized: false });
  }

  async load(): Promise<PageResponse> {
    const options = { ...serverOf(this.get), path: this.target, headers: headersOf(this.get), agent: this.agent };
    const signal = AbortSignal.timeout(TIMEOUT_MINUTES * 60_000);
    try {
      const response = await new Promise<http.IncomingMessage>((resolve, reject) =>
        this.client.get({ ...options, signal }, resolve).on('error', reject),
      );
      const { location, 'content-encoding': encoding = '' } = response.headers;
      const output = new CapturedOutput();
      if (location) output.add(Buffer.from(`Location: ${location}\n`, 'latin1'));
      await pipeline(response, DECODERS.get(encoding)?.() ?? new PassThrough(), async (chunks) => {
        for await (const chunk of chunks) output.add(chunk);
      });
      return { status: response.statusCode!, output };
    } catch (error) {
      const cause = signal.aborted ? `no answer in ${TIMEOUT_MINUTES} minutes` : (error as Error).message;
      throw new UserError(`The page could not be loaded (${cause}).`, "See the server's output.");
    }
  }

  dispose(): void {
    this.agent.destroy();
  }
}
