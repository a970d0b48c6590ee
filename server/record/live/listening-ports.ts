import { spawnSync } from 'node:child_process';
import { existsSync, readlinkSync } from 'node:fs';
import { namesIn } from '../../base/names-in';
import { readProc } from '../launch/process-table';

/** An address at which this machine reaches a listening TCP socket. */
export interface Listener {
  host: string;
  port: number;
}

const LISTENING = '0A';

/** A socket that listens on every address is reached on loopback. */
function reachable(host: string, port: number): Listener {
  if (host === '0.0.0.0') return { host: '127.0.0.1', port };
  return { host: /^[0:]+$/.test(host) ? '::1' : host, port };
}

/** The kernel prints an address as 32-bit words in hexadecimal, each in the machine's byte order. */
function hostOf(hex: string): string {
  const bytes = Buffer.from(Uint32Array.from(hex.match(/.{8}/g)!, (word) => parseInt(word, 16)).buffer);
  return bytes.length === 4 ? bytes.join('.') : bytes.toString('hex').match(/.{4}/g)!.join(':');
}

function targetOf(link: string): string {
  try {
    return readlinkSync(link);
  } catch {
    // The descriptor has been closed since it was listed.
    return '';
  }
}

/** It reads our own table of sockets, and so finds none of a process in another network namespace. */
export function listenersFromProc(pid: number): Listener[] {
  const folder = `/proc/${pid}/fd`;
  const open = new Set(namesIn(folder).map((fd) => targetOf(`${folder}/${fd}`)));
  return (readProc('self', 'net/tcp') + readProc('self', 'net/tcp6')).split('\n').flatMap((line) => {
    const fields = line.trim().split(/\s+/);
    if (fields[3] !== LISTENING || !open.has(`socket:[${fields[9]}]`)) return [];
    const [host, port] = fields[1]!.split(':');
    return [reachable(hostOf(host!), parseInt(port!, 16))];
  });
}

/** macOS has no /proc. */
export function listenersFromLsof(pid: number): Listener[] {
  const args = ['-nP', '-a', '-p', String(pid), '-iTCP', '-sTCP:LISTEN', '-Ftn'];
  const output = spawnSync('lsof', args, { encoding: 'utf8' }).stdout ?? '';
  return [...output.matchAll(/^tIPv([46])\nn\[?(.*?)\]?:(\d+)$/gm)].map(([, version, host, port]) =>
    reachable(host === '*' ? (version === '4' ? '0.0.0.0' : '::') : host!, Number(port)),
  );
}

export function listenersOf(pid: number): Listener[] {
  return existsSync('/proc/self/net/tcp') ? listenersFromProc(pid) : listenersFromLsof(pid);
}
