// The last GET that a running server answered for each page. They are only ever in this process's memory.
// native/ext/heapline/units/get_reports.h describes what the tracker sends.
import { rmSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { formatName } from '../../model/profile/call-groups';
import type { CallTraits } from '../../model/profile/units';
import { ControlFile } from '../runtimes/ruby/capture/control-file';

/** The shorter of macOS's and Linux's limits. */
const MOST_SOCKET_PATH_BYTES = 103;

/** The requests of one unit that were answered alike. `name` is the unit's, as it was recorded. */
export interface Page extends Pick<CallTraits, 'status' | 'format'> {
  name: string;
}

export interface AnsweredGet {
  captureDir: string;
  /** Of the process that answered it. */
  pid: number;
  /** Its headers and URL, under their names in Rack's environment. Each byte is one character. */
  fields: Map<string, string>;
}

const keyOf = ({ name, status, format }: Page) => `${status} ${format} ${name}`;

export class LastGets {
  private readonly byPage = new Map<string, AnsweredGet>();
  private readonly server = net.createServer((socket) => this.receive(socket)).unref();

  /** Asks the Ruby processes of a run to report each GET from now on. Where they cannot, it never finds one. */
  constructor(private readonly captureDir: string) {
    const address = path.join(captureDir, 'gets.sock');
    if (Buffer.byteLength(address) > MOST_SOCKET_PATH_BYTES) return;
    try {
      new ControlFile(captureDir).turnOn('reportGets');
      // It may be that of an editor that watched this run earlier.
      rmSync(address, { force: true });
      this.server.on('error', () => {}).listen(address);
    } catch {
      // A Node.js program has no control file.
    }
  }

  of(page: Page): AnsweredGet | undefined {
    return this.byPage.get(keyOf(page));
  }

  dispose(): void {
    this.server.close();
    this.byPage.clear();
  }

  private receive(socket: net.Socket): void {
    let report = '';
    socket.setEncoding('latin1').on('data', (text: string) => (report += text));
    socket.on('error', () => {}).on('end', () => this.keep(report.split('\0')));
  }

  private keep([pid, name = '', status, mediaType, ...texts]: string[]): void {
    const fields = new Map<string, string>();
    let at = 0;
    for (; texts[at]; at += 2) fields.set(texts[at]!, texts[at + 1] ?? '');
    // A whole report has an empty name there, and after its zero byte nothing.
    if (texts.length !== at + 2) return;
    const format = mediaType ? formatName(mediaType) : undefined;
    const page = { name: Buffer.from(name, 'latin1').toString(), status: Number(status), format };
    this.byPage.set(keyOf(page), { captureDir: this.captureDir, pid: Number(pid), fields });
  }
}
